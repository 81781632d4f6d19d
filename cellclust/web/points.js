// The points of a map: which is under the pointer, and what its label says.
import { element } from "./plotting.js";

const ENTITIES = { "&lt;": "<", "&gt;": ">", "&amp;": "&", "&#36;": "$" };
const listed = new WeakMap();

export const samePoint = (one, other) =>
  one.kind === other.kind && one.x === other.x && one.y === other.y && one.azimuth === (other.azimuth ?? null);

/** Return the fields that the server needs in order to find a point. */
export const named = ({ kind, x, y, azimuth }) => ({ kind, x, y, azimuth });

/** Return the stations, users and other labelled points, as they will be after the `pending` gestures. */
export function pointsOf(figure, pending = []) {
  if (!listed.has(figure)) {
    const pointsIn = (trace) =>
      trace.x.map((x, at) => ({ kind: trace.meta, x, y: trace.y[at], azimuth: trace.azimuth?.[at] ?? null, trace, at }));
    const traces = figure.data.filter(({ marker, meta, hovertemplate }) => marker && (meta || hovertemplate));
    listed.set(figure, traces.toReversed().flatMap(pointsIn));
  }
  let points = listed.get(figure);
  for (const gesture of pending) {
    const { action, kind, x, y, toX, toY } = gesture;
    if (action === "clear") points = [];
    if (action === "add") points = [...points, { kind, x, y, azimuth: null }];
    const at = action === "move" || action === "delete" ? points.findIndex((point) => samePoint(point, gesture)) : -1;
    if (at >= 0) points = points.toSpliced(at, 1, ...(action === "move" ? [{ ...points[at], x: toX, y: toY }] : []));
  }
  return points;
}

/**
 * Return the point nearest to a place, within `reach` pixels.
 * With `sparing`, small marks have a shorter reach, so that the land between them can still be clicked.
 */
export function pointNear(points, { x, y }, lens, reach, sparing = false) {
  const [right, down] = [lens.right(x), lens.down(y)];
  let [best, least] = [undefined, reach];
  for (const point of points) {
    if (Math.abs(point.x - x) * lens.scale > reach + 20 || Math.abs(point.y - y) * lens.scale > reach + 20) continue;
    const centre = lens.centre(point);
    const distance = Math.hypot(centre[0] - right, centre[1] - down);
    const own = sparing && point.trace ? Math.max(1.5, (reach * lens.markerSize(point.trace)) / 11) : reach;
    if (distance < least && distance <= own) [best, least] = [point, distance];
  }
  return best;
}

/** Return the points within `reach` pixels of the straight line between two places. */
export function pointsAlong(points, from, to, lens, reach) {
  const [start, end] = [from, to].map(({ x, y }) => [lens.right(x), lens.down(y)]);
  const [across, down] = [end[0] - start[0], end[1] - start[1]];
  return points.filter((point) => {
    const [x, y] = lens.centre(point).map((value, axis) => value - start[axis]);
    const share = Math.min(1, Math.max(0, (x * across + y * down) / (across ** 2 + down ** 2 || 1)));
    return Math.hypot(x - share * across, y - share * down) <= reach;
  });
}

/** Fill in a template with Plotly's "%{name[index]:format}" fields, for the formats that maps use. */
function filled(template, values) {
  return template.replace(/<extra>.*<\/extra>/, "").replace(/%\{(\w+)(?:\[(\d+)\])?(?::(,?)\.(\d)f)?\}/g, (...found) => {
    const [, name, index, comma, digits] = found;
    const value = index ? values[name][index] : values[name];
    if (typeof value !== "number") return value === null ? "−∞" : (value ?? "");
    const format = { minimumFractionDigits: digits, maximumFractionDigits: digits, useGrouping: Boolean(comma) };
    return (digits ? value.toLocaleString("en", format) : String(value)).replace("-", "−");
  });
}

/** Return a point's hover label. `facts` has the numbers for its further lines, once they have been fetched. */
export function labelOf({ x, y, azimuth, trace, at }, facts) {
  if (!trace?.hovertemplate) return "";
  const facing = azimuth === null ? "" : `, facing ${Math.round(azimuth)}°`;
  const cluster = trace.names?.[trace.labels[at]] ?? trace.labels?.[at];
  const values = { x, y, facing, cluster, text: trace.text?.[at], customdata: trace.customdata?.[at], facts };
  return filled(trace.hovertemplate + (facts ? trace.details : ""), values);
}

/** Return the hover label of a place on a layer that covers the ground. */
export function groundLabel(figure, { x, y }) {
  const grid = figure.data.find((trace) => trace.type === "heatmap");
  const cell = (along, value) => Math.round(((value - along[0]) / (along.at(-1) - along[0])) * (along.length - 1));
  const z = grid?.z[cell(grid.y, y)]?.[cell(grid.x, x)] ?? null;
  return z === null ? "" : filled(grid.hovertemplate, { z });
}

/** Write a label into `holder`. Only <b> and <br> count as markup. */
export function writeLabel(holder, label) {
  holder.replaceChildren();
  let bold = false;
  for (const part of label.split(/(<\/?b>|<br>)/)) {
    if (part === "<br>") holder.append(" ", element("br"));
    else if (/^<\/?b>$/.test(part)) bold = part === "<b>";
    else element(bold ? "b" : "span", "", holder, part.replace(/&[#\w]+;/g, (code) => ENTITIES[code] ?? code));
  }
}
