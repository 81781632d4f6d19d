import assert from "node:assert/strict";
import { test } from "node:test";

import { insideRings } from "../../cellclust/web/cells.js";
import { Lens } from "../../cellclust/web/painter.js";
import { pointNear, pointsAlong, pointsOf } from "../../cellclust/web/points.js";

const lens = new Lens({ x: 500, y: 500, span: 1000 }, 500, 500, 1000);
const mast = { meta: "stations", marker: { size: 12 }, x: [100, 100], y: [100, 100], azimuth: [0, 180] };
const figure = { data: [mast] };
const places = (points) => points.map(({ x, y, azimuth }) => [x, y, azimuth]);

test("north is up, and a pixel leads back to its place", () => {
  assert.deepEqual([lens.right(100), lens.down(900)], [50, 50]);
  assert.deepEqual(lens.place(50, 50), { x: 100, y: 900 });
});

test("the sector that faces the pointer is picked, and none from afar", () => {
  assert.equal(pointNear(pointsOf(figure), { x: 100, y: 112 }, lens, 9).azimuth, 0);
  assert.equal(pointNear(pointsOf(figure), { x: 100, y: 88 }, lens, 9).azimuth, 180);
  assert.equal(pointNear(pointsOf(figure), { x: 200, y: 100 }, lens, 9), undefined);
});

test("gestures on their way count as done, and leave the figure as it was", () => {
  const at = { kind: "stations", x: 100, y: 100 };
  const pending = [
    { action: "move", ...at, azimuth: 180, toX: 5, toY: 6 },
    { action: "delete", ...at, azimuth: 0 },
    { action: "add", kind: "users", x: 7, y: 8 },
  ];
  assert.deepEqual(places(pointsOf(figure, pending)), [[5, 6, 180], [7, 8, null]]);
  assert.deepEqual(places(pointsOf(figure)), [[100, 100, 0], [100, 100, 180]]);
});

test("a fast stroke meets the points between its samples, and none beyond its ends", () => {
  const points = [[300, 510], [300, 560], [700, 500]].map(([x, y]) => ({ x, y }));
  assert.deepEqual(pointsAlong(points, { x: 100, y: 500 }, { x: 600, y: 500 }, lens, 9), [points[0]]);
});

test("a hole is not inside its ring", () => {
  const rings = { x: [0, 9, 9, 0, 0, null, 3, 6, 6, 3, 3], y: [0, 0, 9, 9, 0, null, 3, 3, 6, 6, 3] };
  assert.deepEqual([1, 4, 10].map((x) => insideRings(rings, { x, y: 4 })), [true, false, false]);
});
