// Draws territories from a network's cells and a clustering's labels.
// The server sends the cells as Delaunay triangles. The corners of a point's cell are the centres of the
// circles through the triangles around it, so a border runs from centre to centre wherever the two ends of a
// triangle's edge have different labels. Edge 3t + k runs from corner k of triangle t to the next corner.
import { unpacked } from "./patch.js";

const geometries = new WeakMap();
const next = (edge) => (edge % 3 === 2 ? edge - 2 : edge + 1);
const previous = (edge) => (edge % 3 === 0 ? edge + 2 : edge - 1);

export const pairKey = (lower, higher) => lower * 2 ** 20 + higher;

/** Return the part that all clusterings of a network share: its sites, centres and opposite edges. */
export function geometryOf(mesh) {
  if (!geometries.has(mesh)) {
    const [steps, corners, owners] = [mesh.sites, mesh.triangles, mesh.owners].map(unpacked);
    const sites = new Float64Array(steps.length);
    for (let at = 0; at < steps.length; at++) sites[at] = mesh.origin[at % 2] + steps[at] * mesh.step;
    geometries.set(mesh, { sites, corners, owners, centres: centresOf(sites, corners), opposite: oppositeEdges(corners, sites.length / 2) });
  }
  return geometries.get(mesh);
}

function centresOf(sites, corners) {
  const centres = new Float64Array((2 * corners.length) / 3);
  for (let edge = 0; edge < corners.length; edge += 3) {
    const [a, b, c] = [2 * corners[edge], 2 * corners[edge + 1], 2 * corners[edge + 2]];
    const [bx, by, cx, cy] = [sites[b] - sites[a], sites[b + 1] - sites[a + 1], sites[c] - sites[a], sites[c + 1] - sites[a + 1]];
    const [bb, cc, area] = [bx * bx + by * by, cx * cx + cy * cy, 2 * (bx * cy - by * cx) || Infinity];
    centres[(2 * edge) / 3] = sites[a] + (cy * bb - by * cc) / area;
    centres[(2 * edge) / 3 + 1] = sites[a + 1] + (bx * cc - cx * bb) / area;
  }
  return centres;
}

/** For each edge, find the one that runs the other way in the neighbouring triangle, or -1. */
function oppositeEdges(corners, siteCount) {
  const [lastFrom, earlier] = [new Int32Array(siteCount).fill(-1), new Int32Array(corners.length)];
  for (let edge = 0; edge < corners.length; edge++) {
    earlier[edge] = lastFrom[corners[edge]];
    lastFrom[corners[edge]] = edge;
  }
  return earlier.map((_, edge) => {
    let back = lastFrom[corners[next(edge)]];
    while (back >= 0 && corners[next(back)] !== corners[edge]) back = earlier[back];
    return back;
  });
}

/** Return the label at each corner of each triangle. The far corners that close the diagram have -1. */
export function cornerLabels({ corners, owners }, labels) {
  const found = new Int32Array(corners.length).fill(-1);
  for (let at = 0; at < corners.length; at++) if (corners[at] < owners.length) found[at] = labels[owners[corners[at]]];
  return found;
}

/**
 * Trace the territories. `rings` maps each label to its closed outlines, with holes running the other way
 * round, and `between` maps the `pairKey` of two labels to their border. All are {x, y} with null between pieces.
 */
export function territoriesOf(mesh, labels) {
  const [rings, between] = [new Map(), new Map()];
  if (!mesh) return { rings, between };
  const geometry = geometryOf(mesh);
  const { centres, opposite } = geometry;
  const [at, visited] = [cornerLabels(geometry, labels), new Uint8Array(opposite.length)];
  const extend = (line, edge) => {
    line.x.push(edge === null ? null : centres[2 * Math.floor(edge / 3)]);
    line.y.push(edge === null ? null : centres[2 * Math.floor(edge / 3) + 1]);
  };
  for (let first = 0; first < at.length; first++) {
    const label = at[first];
    if (visited[first] || label < 0 || label === at[next(first)]) continue;
    if (!rings.has(label)) rings.set(label, { x: [], y: [] });
    const ring = rings.get(label);
    let [border, neighbour] = [null, label];
    extend(ring, opposite[first]);
    for (let edge = first; !visited[edge]; edge = opposite[at[previous(edge)] === label ? next(edge) : previous(edge)]) {
      visited[edge] = 1;
      extend(ring, edge);
      if (at[next(edge)] !== neighbour) {
        neighbour = at[next(edge)];
        const key = pairKey(label, neighbour);
        if (neighbour > label && !between.has(key)) between.set(key, { x: [], y: [] });
        border = neighbour > label ? between.get(key) : null;
        if (border) [null, opposite[edge]].forEach((start) => extend(border, start));
      }
      if (border) extend(border, edge);
    }
    extend(ring, null);
  }
  return { rings, between };
}

/** Return the outline of the land, to which territories are cut. */
export function landOf(mesh) {
  if (!mesh?.box) return mesh?.land ?? { x: [], y: [] };
  const [west, south, east, north] = mesh.box;
  return { x: [west, east, east, west, west], y: [south, south, north, north, south] };
}

/** Tell whether a place lies inside closed rings, and not in a hole. */
export function insideRings(rings, { x, y }) {
  let inside = false;
  for (let at = 1; at < rings.x.length; at++) {
    const [x0, y0, x1, y1] = [rings.x[at - 1], rings.y[at - 1], rings.x[at], rings.y[at]];
    if (x0 !== null && x1 !== null && y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)) inside = !inside;
  }
  return inside;
}

/** Return the label of the territory at a place, or undefined. */
export function labelAt({ rings, land }, place) {
  return insideRings(land, place) ? [...rings.keys()].find((label) => insideRings(rings.get(label), place)) : undefined;
}
