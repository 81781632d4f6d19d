import assert from "node:assert/strict";
import { test } from "node:test";
import { sceneStep, swipeStep } from "../../cellclust/web/scene-change.js";

test("a remote's keys change the scene wherever the focus is, and the arrows do not leave a slider", () => {
  const [page, slider] = [null, {}].map((found) => ({ closest: () => found }));
  const steps = (target) => ["PageDown", "PageUp", "ArrowRight", "ArrowLeft", "a"].map((key) => sceneStep({ key, target }));
  assert.deepEqual(steps(page), [1, -1, 1, -1, 0]);
  assert.deepEqual(steps(slider), [1, -1, 0, 0, 0]);
  assert.equal(sceneStep({ key: "ArrowLeft", target: page, altKey: true }), 0);
});

test("a swipe goes sideways, and a slow one that began on a point is a drag", () => {
  const start = { clientX: 200, clientY: 200, timeStamp: 0 };
  const step = (clientX, clientY, timeStamp, onPoint) => swipeStep(start, { clientX, clientY, timeStamp }, onPoint);
  assert.deepEqual([step(50, 210, 900, false), step(350, 190, 900, false), step(50, 210, 150, true)], [1, -1, 1]);
  assert.deepEqual([step(170, 200, 100, false), step(120, 400, 100, false), step(50, 210, 900, true)], [0, 0, 0]);
});
