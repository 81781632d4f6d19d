import assert from "node:assert/strict";
import { test } from "node:test";

import { groupOf } from "../../cellclust/web/group.js";

test("a zoom keeps its place fixed, and the view stays in the frame", () => {
  const group = groupOf();
  group.setFrame([0, 0, 1000, 1000]);
  group.zoom(2, { x: 700, y: 500 });
  assert.deepEqual(group.view, { x: 600, y: 500, span: 515 });
  group.look(5000, 500, 515);
  assert.equal(group.view.x, 757.5);
  group.zoom(0.01);
  assert.deepEqual(group.view, { x: 500, y: 500, span: 1030 });
});
