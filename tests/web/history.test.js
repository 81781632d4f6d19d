import assert from "node:assert/strict";
import { test } from "node:test";

import { localName, watchUrl } from "../../cellclust_app/common/saving/web/history.js";

function browser(first = "http://app/?seed=3") {
  const entries = [first];
  const arrive = (url) => (globalThis.location = new URL(url, first));
  arrive(first);
  globalThis.window = new EventTarget();
  window.parent = window;
  globalThis.history = {
    pushState: (state, title, url) => entries.push(arrive(url).href),
    replaceState: (state, title, url) => entries.splice(-1, 1, arrive(url).href),
  };
  return { entries, write: watchUrl(() => {}) };
}

test("one act makes one entry, however often the link changes", () => {
  const { entries, write } = browser();
  window.dispatchEvent(new Event("click"));
  ["seed=4", "seed=4&alpha=3"].forEach((query, revision) => write("workspace", { query, revision }));
  assert.deepEqual(entries, ["http://app/?seed=3", "http://app/?seed=4&alpha=3"]);
});

test("an older link is ignored, unless it comes from a restarted server", () => {
  const { entries, write } = browser();
  write("first", { query: "seed=5", revision: 5 });
  write("first", { query: "seed=4", revision: 4 });
  assert.equal(entries.at(-1), "http://app/?seed=5");
  write("second", { query: "", revision: 1 });
  assert.equal(entries.at(-1), "http://app/");
});

test("a page switch keeps the query, and a link keeps the page embedded", () => {
  const { entries, write } = browser("http://app/?embed=true&seed=3");
  history.pushState(null, "", "/data?embed=true");
  assert.equal(entries.at(-1), "http://app/data?embed=true&seed=3");
  write("workspace", { query: "seed=4", revision: 1 });
  assert.equal(entries.at(-1), "http://app/data?embed=true&seed=4");
});

test("only a URL with a stored network names one", () => {
  assert.deepEqual(["?local=abc&seed=1", "?seed=1"].map((search) => localName(search)), ["abc", null]);
});
