// Turns a map as the server sends it (points, cells and labels) into traces that painter.js can paint.
// figures/clustering_map.py describes the format.
import { landOf, pairKey, territoriesOf } from "./cells.js";
import { placeNumbers } from "./numbers.js";
import { unpacked } from "./patch.js";

const expansions = new WeakMap();

/** Expand a figure. `shared` has the parts that it refers to by number. The result is cached. */
export function expanded(figure, shared = null) {
  if (expansions.get(figure)?.shared !== shared) expansions.set(figure, { shared, result: expand(figure, shared) });
  return expansions.get(figure).result;
}

function expand(figure, shared) {
  const part = (value) => (value?.shared === undefined ? value : shared[value.shared]);
  const result = { ...figure };
  result.data = figure.data.map((trace) => {
    if (trace.points) return withPositions(trace, part(figure.points), result.territories);
    if (trace.type !== "territories") return trace;
    const [mesh, labels, colours] = [part(trace.cells), unpacked(trace.labels), unpacked(trace.colours)];
    const traced = { ...trace, mesh, labels, colours, ...territoriesOf(mesh, labels), land: landOf(mesh) };
    if (trace.red) traced.red = redLines(trace.red, traced.between, figure.frame);
    result.territories ??= traced;
    return traced;
  });
  const { territories } = result;
  let { numbers } = figure;
  // Most maps never show their numbers, and placing them takes time.
  Object.defineProperty(result, "numbers", { get: () => (numbers ??= territories && placeNumbers(territories, figure.frame)) });
  result.numbered = Boolean(territories?.numbered || figure.numbers);
  return result;
}

/** Return the red borders as lines, each with its width in metres. */
function redLines({ color, step, rows: packed }, between, [west, south, east, north]) {
  const [rows, lines] = [unpacked(packed), []];
  for (let at = 0; at < rows.length; at += 3) {
    const line = between.get(pairKey(rows[at], rows[at + 1]));
    if (line) lines.push({ ...line, metres: rows[at + 2] * step * Math.max(east - west, north - south) });
  }
  return { color, lines };
}

function withPositions(trace, points, territories) {
  const own = points[trace.points];
  const without = new Set(trace.without);
  const rows = trace.only ?? [...own.x.keys()].filter((row) => !without.has(row));
  const take = (values) => values && rows.map((row) => values[row]);
  const result = { ...trace, rows, x: take(own.x), y: take(own.y), text: take(own.text), azimuth: take(own.azimuth) };
  if (!territories) return result;
  const first = trace.points === "users" ? points.stations.x.length : 0;
  const labels = rows.map((row) => territories.labels[first + row]);
  const color = trace.marker.color === "$cluster" ? labels.map((label) => territories.colours[label] ?? -1) : trace.marker.color;
  return { ...result, labels, names: territories.hovernames, marker: { ...trace.marker, color } };
}

/** Expand an answer of the Inspect tool. Its outlines name a side and a label. `mapOf(side)` is that side's figure. */
export function expandedAnswer(answer, mapOf) {
  const outline = (trace) => {
    if (trace?.type !== "outline") return trace;
    const { rings, land } = mapOf(trace.side).territories;
    return { ...trace, ...(rings.get(trace.label) ?? { x: [], y: [] }), mode: "lines", land };
  };
  return { ...answer, traces: answer.traces.map(outline), spotlight: outline(answer.spotlight) };
}
