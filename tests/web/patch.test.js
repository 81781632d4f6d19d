import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";

import { patched, unpacked } from "../../cellclust/web/patch.js";

const packed = (values) => ({ dtype: "i2", bdata: Buffer.from(Int16Array.from(values).buffer).toString("base64") });

test("a patch sets, appends, deletes and cuts short, and leaves the original alone", () => {
  const original = { a: { b: 1, gone: 2 }, grows: [1], shrinks: [1, 2, 3], same: {} };
  const before = structuredClone(original);
  const result = patched(original, [[["a", "b"], null], [["a", "gone"]], [["grows", 1], 5], [["shrinks", 1]]]);
  assert.deepEqual(result, { a: { b: null }, grows: [1, 5], shrinks: [1], same: {} });
  assert.deepEqual(original, before);
  assert.equal(result.same, original.same);
});

test("single numbers of a packed array are replaced in a copy", () => {
  const original = { labels: packed([300, -1, 7]) };
  assert.deepEqual([...patched(original, [[["labels"], [1], [9]]]).labels], [300, 9, 7]);
  assert.deepEqual([...unpacked(original.labels)], [300, -1, 7]);
});
