// Keyboard control of a map: a ring moves from point to point, and keys act on the point inside it.
import { HeldArrows } from "./arrows.js";
import { element } from "./plotting.js";
import { named, samePoint } from "./points.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ADDS = { s: "stations", u: "users" };
const STEP = 1 / 50; // A share of the view's width.
const HINTS = {
  look: "Arrows or Page Up and Down: go to a point. + and −: zoom.",
  move: "Arrows: go to a point. Shift+arrows: move it.",
  pick: "Arrows or Page Up and Down: go to a point. Enter: pick it.",
  inspect: "Arrows or Page Up and Down: go to a point. Enter: inspect it. + and −: zoom.",
  paint: "Arrows: go to a station. Enter: paint it. C: pick its cluster to paint with.",
  edit: "Arrows: go to a point. Enter: inspect. Shift+arrows: move. Delete: delete. S, U: add a station, a user.",
};

export class Keyboard {
  at = null;
  /** Where the ringed point will go when Shift and the arrows are released. */
  destination = null;

  constructor(map) {
    this.map = map;
    const { plot } = map;
    this.hint = element("div", "cc-hint", map.root);
    plot.tabIndex = 0;
    this.arrows = new HeldArrows(plot, () => this.drop());
    plot.addEventListener("keydown", (event) => {
      const plain = !(event.ctrlKey || event.metaKey || event.altKey);
      // After a click, the arrows still scroll the page.
      if (plain && map.lens && this.active && this.press(event)) event.preventDefault();
    });
    plot.addEventListener("focus", () => this.engage(plot.matches(":focus-visible")));
    plot.addEventListener("blur", () => this.engage(false));
    plot.addEventListener("pointerdown", () => this.engage(false));
  }

  get mode() {
    const { tool, ownTool, group } = this.map;
    return ownTool === "toolbar" && tool !== "paint" && !group.offline ? "edit" : tool;
  }

  get points() {
    return this.map.points.filter(({ kind }) => (this.mode === "paint" ? kind === "stations" : kind));
  }

  /** The point that has the ring, if it still exists. */
  get point() {
    return (this.active && this.at && this.points.find((point) => samePoint(point, this.at))) || undefined;
  }

  engage(active) {
    this.active = active;
    this.map.plot.ariaDescription = this.hint.textContent = HINTS[this.mode];
    this.map.root.dataset.keyboard = active;
    this.map.pendingChanged();
    if (!active) this.map.label();
  }

  /** Handle a key, and return whether it has a meaning here. */
  press({ key, shiftKey }) {
    const { map, point, mode } = this;
    const { group, lens } = map;
    const [arrow, editing] = [ARROWS[key], mode === "edit"];
    const stepped = ({ x, y }, [east, north]) =>
      map.inFrame({ x: x + east * STEP * lens.view.span, y: y + north * STEP * lens.view.span });
    if (arrow && this.arrows.cancelled) return true;
    if (arrow && point && (this.destination || (shiftKey && (editing || mode === "move")))) {
      const { x, y } = stepped(this.destination ?? point, arrow);
      this.destination = { ...point, x, y };
      this.keepInView(this.destination);
      group.hold({ action: "move", ...named(point), toX: x, toY: y });
    } else if (arrow) {
      this.go(point ? this.towards(point, arrow) : this.nearest(this.at ?? lens.view));
    } else if (key === "PageDown" || key === "PageUp") {
      const { points } = this;
      const at = points.findIndex((other) => point && samePoint(other, point) && other.at === this.at.at);
      this.go(points.at((key === "PageDown" ? at + 1 : Math.max(at, 0) - 1) % points.length));
    } else if ((key === "Delete" || key === "Backspace") && editing && point) {
      group.push({ action: "delete", ...named(point) });
    } else if ((key === "Enter" || key === " ") && mode === "paint" && point) {
      group.push(group.brush.gesture([point], map.side));
    } else if (key.toLowerCase() === "c" && mode === "paint" && point) {
      group.brush.pickAt(map.lens.place(...map.lens.centre(point)));
    } else if ((key === "Enter" || key === " ") && !["look", "move"].includes(mode) && point) {
      group.push({ action: mode === "pick" ? "pick" : "inspect", ...named(point), side: map.side });
    } else if (ADDS[key.toLowerCase()] && editing) {
      const added = { kind: ADDS[key.toLowerCase()], azimuth: null, ...stepped(point ?? lens.view, [point ? 1 : 0, 0]) };
      group.push({ action: "add", ...added });
      this.go(added);
    } else if (["+", "=", "-"].includes(key)) {
      group.zoom(key === "-" ? 1 / 1.6 : 1.6, point);
    } else return false;
    return true;
  }

  /** End a move with the arrows, as one Undo step. */
  drop() {
    const { destination, map } = this;
    if (!destination) return;
    [this.at, this.destination] = [destination, null];
    if (map.group.client.held) map.group.push(map.group.client.held);
    map.group.hold(null);
  }

  cancel() {
    if (!this.destination) return;
    this.arrows.cancel();
    this.destination = null;
    this.map.group.hold(null);
  }

  go(point) {
    if (!point) return;
    this.at = point;
    this.keepInView(point);
    this.map.pendingChanged();
  }

  keepInView(point) {
    const { group, lens } = this.map;
    const away = Math.max(Math.abs(point.x - lens.view.x), Math.abs(point.y - lens.view.y) * group.aspect);
    if (away > 0.48 * lens.view.span) group.look(point.x, point.y, lens.view.span);
  }

  nearest({ x, y }) {
    return cheapest(this.points, (point) => Math.hypot(point.x - x, point.y - y));
  }

  /** Return the next point in a direction. A point straight ahead counts as nearer than one to the side. */
  towards(from, [east, north]) {
    const { lens } = this.map;
    const start = lens.centre(from);
    return cheapest(this.points, (point) => {
      const [right, down] = lens.centre(point).map((value, axis) => value - start[axis]);
      const [ahead, aside] = [right * east - down * north, Math.abs(right * north + down * east)];
      return ahead > 0 && aside <= 2 * ahead ? ahead + 2 * aside : Infinity;
    });
  }
}

function cheapest(points, cost) {
  let [best, least] = [undefined, Infinity];
  for (const point of points) {
    const own = cost(point);
    if (own < least) [best, least] = [point, own];
  }
  return best;
}
