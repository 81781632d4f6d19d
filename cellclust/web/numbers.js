// Finds a place for each cluster's number: far from its border, and clear of the stations and users.
import { cornerLabels, geometryOf, insideRings } from "./cells.js";

const MOST_CANDIDATES = 30;
const MOST_TRIED_ON_LAND = 6;
/** How far a candidate may lie from its point, as a share of the map's width. */
const FARTHEST = 0.05;

/** Return {text, x, y, room} for a trace of territories. `room` is the distance to the border, in metres. */
export function placeNumbers({ mesh, labels, rings, land, names }, frame) {
  const numbers = { text: [], x: [], y: [], room: [] };
  if (!mesh) return numbers;
  const score = ({ room, clear }) => Math.min(room, clear) + room / 3;
  const best = (places) => places.sort((one, other) => score(other) - score(one));
  for (const [label, places] of candidates(geometryOf(mesh), labels, FARTHEST * (frame[2] - frame[0]))) {
    const inFrame = ({ x, y }) => x > frame[0] && y > frame[1] && x < frame[2] && y < frame[3];
    const sample = places.filter(inFrame);
    for (const place of sample) place.room = distanceTo(rings.get(label), place);
    const onLand = [];
    for (const place of best(sample)) {
      if (onLand.length === MOST_TRIED_ON_LAND) break;
      if (insideRings(land, place)) onLand.push({ ...place, room: Math.min(place.room, distanceTo(land, place)) });
    }
    const [chosen] = best(onLand);
    if (chosen) for (const name in numbers) numbers[name].push(chosen[name] ?? names?.[label] ?? String(label));
  }
  return numbers;
}

/** Return a sample of places inside each label's cells. `clear` is a place's distance to the nearest point. */
function candidates(geometry, labels, farthest) {
  const { sites, corners, centres } = geometry;
  const [at, found] = [cornerLabels(geometry, labels), new Map()];
  const [totals, met] = [0, 1].map(() => new Int32Array(labels.reduce((most, label) => Math.max(most, label), 0) + 2));
  for (const label of at) totals[label + 1]++;
  for (let corner = 0; corner < at.length; corner++) {
    const label = at[corner];
    if (label < 0 || met[label + 1]++ % Math.ceil(totals[label + 1] / MOST_CANDIDATES)) continue;
    const first = corner - (corner % 3);
    const isInner = at[first] === at[first + 1] && at[first] === at[first + 2];
    const [x, y] = [sites[2 * corners[corner]], sites[2 * corners[corner] + 1]];
    const [across, up] = [centres[(2 * first) / 3] - x, centres[(2 * first) / 3 + 1] - y];
    const radius = Math.sqrt(across * across + up * up);
    const share = Math.min(isInner ? 1 : 0.5, farthest / radius);
    if (!found.has(label)) found.set(label, []);
    found.get(label).push({ x: x + share * across, y: y + share * up, clear: share * radius });
  }
  return found;
}

function distanceTo(lines, { x, y }) {
  let least = Infinity;
  for (let at = 1; at < lines.x.length; at++) {
    if (lines.x[at - 1] === null || lines.x[at] === null) continue;
    const across = lines.x[at] - lines.x[at - 1];
    const up = lines.y[at] - lines.y[at - 1];
    const right = x - lines.x[at - 1];
    const above = y - lines.y[at - 1];
    const share = Math.min(1, Math.max(0, (right * across + above * up) / (across * across + up * up || 1)));
    least = Math.min(least, (right - share * across) ** 2 + (above - share * up) ** 2);
  }
  return Math.sqrt(least);
}
