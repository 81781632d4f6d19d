import assert from "node:assert/strict";
import { test } from "node:test";

import { insideRings, labelAt, landOf, pairKey, territoriesOf } from "../../cellclust/web/cells.js";
import { expanded, expandedAnswer } from "../../cellclust/web/figure.js";

// A point in the middle, four around it, and the four far corners.
const mesh = {
  origin: [0, 0],
  step: 1,
  sites: [0, 0, 20, 0, 0, 20, -20, 0, 0, -20, 400, 400, -400, 400, -400, -400, 400, -400],
  owners: [0, 1, 2, 3, 4],
  triangles: [0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 1, 1, 5, 2, 2, 6, 3, 3, 7, 4, 4, 8, 1, 1, 8, 5, 2, 5, 6, 3, 6, 7, 4, 7, 8],
  box: [-50, -50, 50, 50],
};
const length = ({ x, y }) =>
  x.reduce((sum, _, at) => sum + (at && x[at] !== null && x[at - 1] !== null ? Math.hypot(x[at] - x[at - 1], y[at] - y[at - 1]) : 0), 0);

test("each place on land has the label of its nearest point", () => {
  const labels = [0, 1, 1, 2, 0];
  const territories = { ...territoriesOf(mesh, labels), land: landOf(mesh) };
  for (let x = -47.3; x < 50; x += 7) {
    for (let y = -48.1; y < 50; y += 7) {
      const distances = labels.map((_, point) => Math.hypot(mesh.sites[2 * point] - x, mesh.sites[2 * point + 1] - y));
      assert.equal(labelAt(territories, { x, y }), labels[distances.indexOf(Math.min(...distances))]);
    }
  }
  assert.equal(labelAt(territories, { x: 60, y: 0 }), undefined);
});

test("an enclave is a hole, and its border is drawn once", () => {
  const { rings, between } = territoriesOf(mesh, [1, 0, 0, 0, 0]);
  assert.deepEqual([0, 15].map((x) => insideRings(rings.get(0), { x, y: 1 })), [false, true]);
  assert.equal(length(between.get(pairKey(0, 1))), 80);
});

test("markers take their places from the shared points, and their colours from the labels", () => {
  const points = { stations: { x: [0, 20], y: [0, 0], text: ["A", "B"] }, users: { x: [0, -20, 0], y: [20, 0, -20] } };
  const data = [
    { type: "territories", cells: { shared: 1 }, labels: [1, 0, 0, 1, 0], colours: [4, 7], numbered: true },
    { points: "users", without: [0], marker: { color: "$cluster" } },
  ];
  const figure = expanded({ data, points: { shared: 0 }, frame: mesh.box }, [points, mesh]);
  assert.deepEqual([figure.data[1].x, figure.data[1].marker.color], [[-20, 0], [7, 4]]);
  const { text, x, y } = figure.numbers;
  assert.deepEqual(text.map((_, at) => String(labelAt(figure.territories, { x: x[at], y: y[at] }))), text);
  assert.equal(text.length, 2);
  const outline = { type: "outline", side: "left", label: 1 };
  assert.equal(expandedAnswer({ traces: [outline] }, () => figure).traces[0].x, figure.territories.rings.get(1).x);
});

test("a red border follows the line between its two clusters, with a width in metres", () => {
  const red = { color: "red", step: 0.01, rows: [0, 2, 3] };
  const trace = { type: "territories", cells: mesh, labels: [0, 2, 1, 1, 1], colours: [0, 1, 2], red };
  const { lines } = expanded({ data: [trace], frame: mesh.box }).territories.red;
  assert.deepEqual(lines.map((line) => [length(line), line.metres]), [[20, 3]]);
});
