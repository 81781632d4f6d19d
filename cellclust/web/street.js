// Street tiles under a map. Only the tiles in view are requested, and only while the street map is switched on.
import { element } from "./plotting.js";

const TILE_PX = 256;
const DEEPEST = 19;
const PATCHES = 6;
const SETTLE_MS = 200;
const PATIENCE_MS = 10_000;
const MOST_KEPT = 300;

/** The tiles that a group's maps share. */
export class Tiles {
  byAddress = new Map();

  constructor(source, onNews) {
    Object.assign(this, { source, onNews });
  }

  address(zoom, column, row) {
    const count = 2 ** zoom;
    const values = { z: zoom, x: ((column % count) + count) % count, y: row };
    return this.source.template.replace(/\{([zxy])\}/g, (_, name) => values[name]);
  }

  fetch(address) {
    if (this.byAddress.has(address)) return;
    const tile = { image: new Image(), state: "loading" };
    const timer = setTimeout(() => end("failed"), PATIENCE_MS);
    const end = (state) => {
      clearTimeout(timer);
      tile.state = state;
      this.onNews();
    };
    // Tile servers want to know the site. Send only the origin, since the rest of the URL may contain a whole network.
    Object.assign(tile.image, { referrerPolicy: "origin", onload: () => end("loaded"), onerror: () => end("failed") });
    tile.image.src = address;
    this.byAddress.set(address, tile);
    if (this.byAddress.size > MOST_KEPT) this.byAddress.delete(this.byAddress.keys().next().value);
  }
}

/** Return a place's position on Web Mercator's unit square, using the figure's polynomials. */
function mercator({ ground, frame: [west, south, east, north] }, { x, y }) {
  const [a, b] = [(2 * x - west - east) / (east - west), (2 * y - south - north) / (north - south)];
  const horner = (terms, at) => terms.reduceRight((sum, term) => sum * at + term, 0);
  return ground.map((rows) => horner(rows.map((row) => horner(row, b)), a));
}

export class Street {
  constructor(under, over) {
    this.canvas = element("canvas", "cc-street", under);
    this.note = Object.assign(element("div", "cc-note", over), { role: "status" });
    this.credit = Object.assign(element("a", "cc-credit", over), { target: "_blank", rel: "noopener noreferrer" });
  }

  /** Paint what has arrived of `tiles`, or nothing if that is null. Returns whether any street shows. */
  paint(tiles, figure, lens) {
    clearTimeout(this.timer);
    this.canvas.hidden = this.credit.hidden = this.note.hidden = true;
    if (!tiles || !figure.ground) return false;
    // The two projections differ by a rotation and a stretch that change slowly, so each small patch maps linearly.
    const cut = (size) => Array.from({ length: PATCHES + 1 }, (_, n) => Math.round((n * size) / PATCHES));
    const [rights, downs] = [cut(lens.width), cut(lens.height)];
    const grid = downs.map((down) => rights.map((right) => mercator(figure, lens.place(right, down))));
    const [across, along] = [0, 1].map((axis) => grid.flat().map((corner) => corner[axis]));
    const worlds = Math.max(...across) - Math.min(...across);
    const zoom = Math.max(0, Math.min(DEEPEST, Math.round(Math.log2(lens.width / worlds / TILE_PX))));
    const range = (values) => [Math.min(...values), Math.max(...values)].map((value) => Math.floor(value * 2 ** zoom));
    const [[west, east], [north, south]] = [range(across), range(along)];
    const mosaic = new OffscreenCanvas((east - west + 1) * TILE_PX, (south - north + 1) * TILE_PX).getContext("2d");
    const [states, wanted] = [new Set(), []];
    for (let row = Math.max(north, 0); row <= Math.min(south, 2 ** zoom - 1); row++) {
      for (let column = west; column <= east; column++) {
        const corner = [(column - west) * TILE_PX, (row - north) * TILE_PX];
        const tile = tiles.byAddress.get(tiles.address(zoom, column, row));
        if (!tile) wanted.push(tiles.address(zoom, column, row));
        if (tile?.state !== "failed") states.add(paintTile(mosaic, tiles, zoom, column, row, corner) && "shown");
        states.add(tile?.state ?? "loading");
      }
    }
    // Wait before fetching, because a zoom or a drag passes through many views that nobody looks at.
    if (wanted.length) this.timer = setTimeout(() => wanted.forEach((address) => tiles.fetch(address)), SETTLE_MS);
    const pixels = (corner) => corner.map((value, axis) => (value * 2 ** zoom - [west, north][axis]) * TILE_PX);
    this.warp(mosaic.canvas, rights, downs, grid.map((row) => row.map(pixels)));
    this.say(tiles.source, states);
    return states.has("shown");
  }

  /** Draw `mosaic` so that its pixel grid[row][column] is at (rights[column], downs[row]). */
  warp(mosaic, rights, downs, grid) {
    const { canvas } = this;
    [canvas.width, canvas.height] = [rights, downs].map((cuts) => Math.round(cuts.at(-1) * devicePixelRatio));
    canvas.hidden = false;
    const [pen, ratio] = [canvas.getContext("2d"), canvas.width / rights.at(-1)];
    for (let row = 0; row < PATCHES; row++) {
      for (let column = 0; column < PATCHES; column++) {
        const [left, top, width, height] = [rights[column], downs[row], rights[column + 1] - rights[column], downs[row + 1] - downs[row]];
        const origin = grid[row][column];
        const slope = (end, length) => end.map((value, axis) => (value - origin[axis]) / length);
        const toMosaic = new DOMMatrix([...slope(grid[row][column + 1], width), ...slope(grid[row + 1][column], height), ...origin]);
        const [x, y, toX, toY] = [left, top, left + width, top + height].map((value) => Math.round(value * ratio));
        const patch = new Path2D();
        patch.rect(x, y, toX - x, toY - y);
        pen.save();
        pen.clip(patch);
        pen.setTransform(new DOMMatrix().scale(ratio).translate(left, top).multiply(toMosaic.inverse()));
        pen.drawImage(mosaic, 0, 0);
        pen.restore();
      }
    }
  }

  say({ credit, link, host }, states) {
    this.canvas.dataset.state = ["loading", "failed", "loaded"].find((state) => states.has(state));
    Object.assign(this.credit, { textContent: credit, hidden: !states.has("shown") }, link ? { href: link } : {});
    const which = states.has("loaded") ? "Some street tiles" : "The street tiles";
    const text = `${which} did not load from ${host}. Switch the street map off and on to try again.`;
    Object.assign(this.note, { textContent: text, hidden: !states.has("failed") });
  }

  stop() {
    clearTimeout(this.timer);
  }
}

/** Paint a tile or, until it arrives, part of a loaded tile of a lower zoom. Return whether anything was painted. */
function paintTile(pen, tiles, zoom, column, row, corner) {
  for (let up = 0; up <= Math.min(zoom, 4); up++) {
    const tile = tiles.byAddress.get(tiles.address(zoom - up, column >> up, row >> up));
    if (tile?.state !== "loaded") continue;
    const side = tile.image.naturalWidth / 2 ** up;
    const [x, y] = [column, row].map((index) => (index & (2 ** up - 1)) * side);
    pen.drawImage(tile.image, x, y, side, side, ...corner, TILE_PX, TILE_PX);
    return true;
  }
  return false;
}
