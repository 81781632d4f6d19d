// Paints a map's traces on a canvas. It reads the part of Plotly's format that maps use, and is much faster than
// Plotly. It also draws sectors, which Plotly cannot.
const TURN = 2 * Math.PI;
const DASHES = { dot: [1, 2], dash: [4, 2.5], longdash: [7, 3], dashdot: [4, 2, 1, 2] };
const LARGEST_PX = { stations: 15, users: 8 };
const SECTOR = { length: 1.2, shoulder: 0.66, halfWidth: 0.29 }; // In multiples of the marker's size.
const USUAL_MAP_PX = 500;
const LABEL_PX = 16;
const SPECK_PX = 3;
const ROUNDED_FROM_PX = 3;
// To a red-blind eye, the usual red is as dark as the territories of the dark theme.
const RED_ON_DARK = "#ff8a80";

function polygon(pen, x, y, corners, r) {
  for (const [right, down] of corners) pen.lineTo(x + right * r, y + down * r);
  pen.closePath();
}

const shaped = (...corners) => (pen, x, y, r) => polygon(pen, x, y, corners, r);
const starCorner = (_, n) => [Math.sin((n * TURN) / 10), -Math.cos((n * TURN) / 10)].map((v) => v * (n % 2 ? 0.5 : 1.3));
const SYMBOLS = {
  circle: (pen, x, y, r) => pen.arc(x, y, r, 0, TURN),
  "triangle-up": shaped([-1.155, 0.5], [1.155, 0.5], [0, -1]),
  "triangle-down": shaped([-1.155, -0.5], [1.155, -0.5], [0, 1]),
  square: shaped([-1, -1], [1, -1], [1, 1], [-1, 1]),
  star: shaped(...Array.from({ length: 10 }, starCorner)),
  "x-thin": shaped([-1, -1], [1, 1], [0, 0], [1, -1], [-1, 1], [0, 0]),
};

/** Outline a sector as a kite that points away from its mast. */
function sector(pen, x, y, size, azimuth) {
  const [east, north] = [Math.sin((azimuth * TURN) / 360), Math.cos((azimuth * TURN) / 360)];
  const corner = (ahead, aside) => [ahead * east + aside * north, aside * east - ahead * north];
  const { length, shoulder, halfWidth } = SECTOR;
  polygon(pen, x, y, [[0, 0], corner(shoulder, -halfWidth), corner(length, 0), corner(shoulder, halfWidth)], size);
}

/** Converts between metres in a `view` of the plane and pixels on a canvas of `width` by `height`. */
export class Lens {
  constructor(view, width, height, wholeSpan) {
    Object.assign(this, { view, width, height, scale: width / view.span, zoom: wholeSpan / view.span });
    this.markScale = Math.min(Math.max(Math.sqrt(Math.max(width, height) / USUAL_MAP_PX), 0.82), 1.25);
  }

  right(x) {
    return this.width / 2 + (x - this.view.x) * this.scale;
  }

  down(y) {
    return this.height / 2 - (y - this.view.y) * this.scale;
  }

  place(right, down) {
    const { view, width, height, scale } = this;
    return { x: view.x + (right - width / 2) / scale, y: view.y - (down - height / 2) / scale };
  }

  /** Return a mark's size. It grows with the map. Small stations and users also grow with the zoom. */
  markerSize({ marker: { size = 6 }, meta }) {
    return this.markScale * Math.max(size, Math.min(size * this.zoom ** 0.6, LARGEST_PX[meta] ?? 0));
  }

  /** Return the pixel in the middle of a point's mark, which for a sector is in front of its mast. */
  centre({ x, y, azimuth = null, trace }) {
    const ahead = azimuth === null ? 0 : SECTOR.shoulder * (trace ? this.markerSize(trace) : 12);
    const angle = (azimuth * TURN) / 360;
    return [this.right(x) + ahead * Math.sin(angle), this.down(y) - ahead * Math.cos(angle)];
  }
}

/** Replace "$ink" and the like by the theme's colour. */
const inTheme = (colour, theme) => (colour[0] === "$" ? theme[colour.slice(1)] : colour);

/** Paint the traces. `fade` scales the opacity of all that covers the ground, so that a street map shows through. */
export function paintTraces(pen, traces, lens, theme, fade = 1) {
  for (const trace of traces) {
    pen.save();
    pen.lineJoin = "round";
    if (trace.land) clipTo(pen, trace.land, lens);
    if (trace.type === "territories") paintTerritories(pen, trace, lens, theme, fade);
    if (trace.type === "heatmap") paintGrid(pen, trace, lens, fade);
    if (trace.mode?.includes("lines")) stroke(pen, pathOf(trace, lens), trace.line, theme);
    if (trace.mode?.includes("markers")) paintMarkers(pen, trace, lens, theme);
    if (trace.mode === "text") paintTexts(pen, trace, lens, theme);
    if (trace.type === "outline") paintShore(pen, trace, lens, theme);
    pen.restore();
  }
}

function pathOf({ x, y }, lens, path = new Path2D()) {
  for (let at = 0; at < x.length; at++) {
    if (x[at] === null) continue;
    if (at && x[at - 1] !== null) path.lineTo(lens.right(x[at]), lens.down(y[at]));
    else path.moveTo(lens.right(x[at]), lens.down(y[at]));
  }
  return path;
}

function clipTo(pen, rings, lens) {
  pen.clip(pathOf(rings, lens));
}

function stroke(pen, path, { color, width, dash }, theme) {
  pen.setLineDash((DASHES[dash] ?? []).map((length) => length * Math.max(width, 1.5)));
  // A border has thousands of corners, and round ones take several times as long.
  Object.assign(pen, { strokeStyle: inTheme(color, theme), lineWidth: width, lineJoin: "bevel" });
  pen.stroke(path);
}

function paintTerritories(pen, trace, lens, theme, fade) {
  const { rings, between, land, colours, fills, line, only, red } = trace;
  const byColour = new Map();
  for (const label of fills ? (only ?? rings.keys()) : []) {
    if (rings.has(label)) byColour.set(colours[label], pathOf(rings.get(label), lens, byColour.get(colours[label])));
  }
  pen.globalAlpha = fade;
  for (const [colour, path] of byColour) {
    pen.fillStyle = fills[colour] ?? hatching(pen, trace.hatching, theme);
    pen.fill(path);
  }
  pen.globalAlpha = 1;
  if (only) return;
  // The widths of the red borders grow more slowly than the zoom, or they would cover the points near them.
  const reds = (red?.lines ?? []).map((border) => [border, (border.metres * lens.scale) / Math.sqrt(lens.zoom)]);
  const borders = new Path2D();
  for (const border of between.values()) pathOf(border, lens, borders);
  stroke(pen, borders, line, theme);
  stroke(pen, pathOf(land, lens), { ...line, width: 2 * line.width }, theme);
  for (const [border, width] of reds) {
    const rounded = width > ROUNDED_FROM_PX;
    Object.assign(pen, { strokeStyle: theme.dark ? RED_ON_DARK : red.color, lineWidth: width, lineJoin: rounded ? "round" : "bevel", lineCap: rounded ? "round" : "butt" });
    pen.stroke(pathOf(border, lens));
  }
}

/** Complete an outline along the edge of the land. Clipping removes half of the line's width, so it is doubled. */
function paintShore(pen, outline, lens, theme) {
  clipTo(pen, outline, lens);
  stroke(pen, pathOf(outline.land, lens), { ...outline.line, width: 2 * outline.line.width }, theme);
}

function hatching(pen, { fgcolor, bgcolor, size }, theme) {
  const tile = new OffscreenCanvas(size, size).getContext("2d");
  Object.assign(tile, { fillStyle: inTheme(bgcolor, theme), strokeStyle: fgcolor });
  tile.fillRect(0, 0, size, size);
  tile.stroke(new Path2D(`M0,${size}L${size},0`));
  return pen.createPattern(tile.canvas, "repeat");
}

function paintMarkers(pen, trace, lens, theme) {
  const { color, colorscale, cmin, line = {}, opacity = 1, symbol = "circle" } = trace.marker;
  if (!opacity) return;
  const [size, open] = [lens.markerSize(trace), symbol.endsWith("-open")];
  const outline = SYMBOLS[symbol.replace("-open", "")] ?? SYMBOLS.circle;
  const growth = size / (trace.marker.size ?? size);
  const width = Math.min((line.width ?? Number(open)) * growth, Math.max(line.width ?? 1, 1.3));
  const speck = size <= SPECK_PX && !width;
  pen.globalAlpha = Math.min(1, opacity * growth);
  if (width) Object.assign(pen, { lineWidth: width, strokeStyle: inTheme(open ? color : line.color, theme) });
  let last;
  for (let at = 0; at < trace.x.length; at++) {
    const [x, y] = [lens.right(trace.x[at]), lens.down(trace.y[at])];
    if (Math.min(x, y) < -20 || x > lens.width + 20 || y > lens.height + 20) continue;
    const paint = colorscale ? colorscale[color[at] - cmin][1] : color;
    if (paint !== last) pen.fillStyle = inTheme((last = paint), theme);
    if (speck) {
      pen.fillRect(x - 0.45 * size, y - 0.45 * size, 0.9 * size, 0.9 * size);
      continue;
    }
    const azimuth = trace.azimuth?.[at] ?? null;
    pen.beginPath();
    if (azimuth === null) outline(pen, x, y, size / 2);
    else sector(pen, x, y, size, azimuth);
    if (!open) pen.fill();
    if (width) pen.stroke();
  }
}

const gridImages = new WeakMap();

function gridImage({ z, zmin, zmax, colorscale }) {
  const colours = colorscale.map(([, colour]) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16)));
  const pixels = new ImageData(z[0].length, z.length);
  z.toReversed()
    .flat()
    .forEach((value, at) => {
      const share = Math.min(1, Math.max(0, (value - zmin) / (zmax - zmin)));
      if (value !== null) pixels.data.set([...colours[Math.round(share * (colours.length - 1))], 255], 4 * at);
    });
  const canvas = new OffscreenCanvas(pixels.width, pixels.height);
  canvas.getContext("2d").putImageData(pixels, 0, 0);
  return canvas;
}

function paintGrid(pen, trace, lens, fade) {
  if (!gridImages.has(trace)) gridImages.set(trace, gridImage(trace));
  const { x, y } = trace;
  const [across, up] = [x, y].map((along) => (along.at(-1) - along[0]) / (along.length - 1));
  const size = [across * x.length * lens.scale, up * y.length * lens.scale];
  pen.globalAlpha = fade;
  pen.drawImage(gridImages.get(trace), lens.right(x[0] - across / 2), lens.down(y.at(-1) + up / 2), ...size);
}

/** Fade all that lies outside an outline. */
export function paintSpotlight(pen, trace, lens, { paper }) {
  const path = pathOf(trace, lens);
  path.rect(0, 0, lens.width, lens.height);
  pen.save();
  Object.assign(pen, { globalAlpha: 0.6, fillStyle: paper });
  pen.fill(path, "evenodd");
  pen.restore();
}

/** Return the clusters' numbers that have room at this zoom, as {text, right, down}. */
export function fittingNumbers({ text = [], x, y, room } = {}, lens) {
  return text
    .map((label, at) => ({ text: String(label), right: lens.right(x[at]), down: lens.down(y[at]) }))
    .filter((number, at) => room[at] * lens.scale >= 4 + 2.5 * number.text.length);
}

function paintTexts(pen, { x, y, text, textfont }, lens, theme) {
  const placed = text.map((words, at) => ({ text: words, right: lens.right(x[at]), down: lens.down(y[at]) }));
  paintNumbers(pen, placed, { ...theme, ink: inTheme(textfont.color, theme) }, LABEL_PX);
}

export function paintNumbers(pen, numbers, { ink, paper, font }, size = 13) {
  // Setting a canvas's font forces a new page layout, which would slow each step of a drag.
  if (!numbers.length) return;
  pen.save();
  Object.assign(pen, { font: `700 ${size}px ${font}`, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  Object.assign(pen, { fillStyle: ink, strokeStyle: paper, lineWidth: size > 13 ? 7 : 3 });
  for (const { text, right, down } of numbers) {
    pen.strokeText(text, right, down + 1);
    pen.fillText(text, right, down + 1);
  }
  pen.restore();
}
