// Draws a map's territories, stations and users as plain paths. Plotly's work on each trace and marker would be
// most of a redraw, so it gets empty stand-ins for them, which it still orders, clips and hovers.
const SVG = "http://www.w3.org/2000/svg";
const OUTLINES = {
  circle: (x, y, r) => `M${x - r},${y}a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0Z`,
  "triangle-up": (x, y, r) => `M${x - 1.155 * r},${y + r / 2}h${2.31 * r}L${x},${y - r}Z`,
};

const outlineOf = ({ type, meta, marker }) => type === "scatter" && meta && OUTLINES[marker?.symbol ?? "circle"];
const isArea = ({ fill, fillpattern }) => fill === "toself" && !fillpattern;

export function standIns(traces) {
  return traces.flatMap((trace, index) => {
    if (outlineOf(trace)) return { ...trace, mode: "none", uid: `points${index}` };
    if (!isArea(trace)) return trace;
    const first = index === traces.findIndex(isArea);
    return first ? { type: "scatter", x: [0], y: [0], mode: "none", hoverinfo: "skip", uid: "areas" } : [];
  });
}

/** Call it once Plotly has drawn `standIns(traces)`. */
export function drawShapes(plot, traces) {
  const fill = (uid, made) => {
    const holder = plot.querySelector(`.scatterlayer .trace${uid}`);
    holder?.querySelector(".cc-shapes")?.remove();
    holder?.append(made);
  };
  const axes = plot._fullLayout;
  if (!axes) return;
  fill("areas", group({}, traces.filter(isArea).map((trace) => area(trace, axes))));
  traces.forEach((trace, index) => outlineOf(trace) && fill(`points${index}`, points(trace, axes)));
}

function area({ x, y, fillcolor, line }, { xaxis, yaxis }) {
  const step = (at) => `${at && x[at - 1] !== null ? "L" : "M"}${xaxis.c2p(x[at])},${yaxis.c2p(y[at])}`;
  const d = x.map((value, at) => (value === null ? "" : step(at))).join("");
  return shape("path", { d, fill: fillcolor, "stroke-linejoin": "round", ...stroke(line) });
}

function points(trace, { xaxis, yaxis }) {
  const { size, color, colorscale, cmin, line, opacity = 1 } = trace.marker;
  const outline = outlineOf(trace);
  const paths = trace.x.map((x, at) => {
    const d = outline(xaxis.c2p(x), yaxis.c2p(trace.y[at]), size / 2);
    return shape("path", { d, fill: colorscale ? colorscale[color[at] - cmin][1] : color });
  });
  return group({ opacity, ...stroke(line) }, paths);
}

const stroke = (line) => (line ? { stroke: line.color, "stroke-width": line.width } : {});

function group(attributes, children) {
  const made = shape("g", { class: "cc-shapes", ...attributes });
  made.append(...children);
  return made;
}

function shape(tag, attributes) {
  const made = document.createElementNS(SVG, tag);
  for (const name in attributes) made.setAttribute(name, attributes[name]);
  return made;
}
