// Turns a map as the server sends it (points, cells and labels) into traces that painter.js can paint.
// figures/clustering_map.py describes the format.
import { landOf, territoriesOf } from "./cells.js";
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
    const { rings, borders } = territoriesOf(mesh, labels);
    const traced = { ...trace, mesh, labels, colours, rings, borders, land: landOf(mesh) };
    if (trace.numbered) result.numbers = placeNumbers(traced, figure.frame);
    result.territories ??= traced;
    return traced;
  });
  return result;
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

/** Expand an answer of the Inspect tool, whose outlines list their member points, on an expanded figure. */
export function expandedAnswer(answer, { territories }) {
  const outline = (trace) => {
    if (trace?.type !== "outline") return trace;
    const labels = new Int8Array(territories.labels.length).fill(1);
    for (const member of trace.members) labels[member] = 0;
    const rings = territoriesOf(territories.mesh, labels).rings.get(0) ?? { x: [], y: [] };
    return { ...trace, ...rings, mode: "lines", land: territories.land };
  };
  return { ...answer, traces: answer.traces.map(outline), spotlight: outline(answer.spotlight) };
}
