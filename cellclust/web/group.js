// What the maps and the controls of one group share: the zoom, the tool, the street tiles and the client.
import { Client } from "./client.js";

const groups = new Map();

export function groupOf(name) {
  if (!name) return new Group();
  if (!groups.has(name)) groups.set(name, new Group());
  return groups.get(name);
}

class Group {
  members = new Set();
  client = new Client((event, detail) => this.tell(event, detail));
  tool = "inspect";
  /** Whether points move only with the Move tool, as uploaded ones do. */
  locked = false;
  presenting = false;
  /** Whether the maps show the clusters' numbers. */
  numbered = false;
  tiles = null;
  frame = null;
  view = null;

  /** The tool that is in effect. A presentation hides the tools, so a click there must change nothing. */
  get activeTool() {
    return this.presenting && this.tool !== "move" ? "inspect" : this.tool;
  }

  /** Call the method named `event` of each member that has one. */
  tell(event, detail) {
    for (const member of this.members) member[event]?.(detail);
  }

  push(gesture) {
    this.client.push(gesture);
  }

  hold(gesture) {
    this.client.hold(gesture);
  }

  /** Close the Inspect tool's answer. Returns whether one was open. */
  dismiss() {
    const open = [...this.members].some(({ card }) => card && !card.root.hidden);
    if (open) this.push({ action: "inspect", kind: "nothing" });
    return open;
  }

  /**
   * Set the map's frame. A new frame resets the zoom. It also turns the street map off, because the visitor has not
   * agreed to reveal this area to a tile server.
   */
  setFrame(frame) {
    if (String(frame) === String(this.frame)) return;
    this.frame = frame;
    this.tiles = null;
    this.tell("toolChanged");
    this.fit();
  }

  get wholeSpan() {
    return (this.frame[2] - this.frame[0]) * 1.03;
  }

  /** The frame's width over its height. */
  get aspect() {
    const [west, south, east, north] = this.frame ?? [0, 0, 1, 1];
    return (east - west) / (north - south);
  }

  fit() {
    if (this.frame) this.look(0, 0, Infinity);
  }

  /** Show a view `span` metres wide, centred on (x, y) as far as the frame allows. */
  look(x, y, span) {
    const [west, south, east, north] = this.frame;
    span = Math.min(this.wholeSpan, Math.max(span, this.wholeSpan / 5000, 2));
    const slack = (this.wholeSpan - span) / 2;
    const near = (value, centre, most) => Math.min(centre + most, Math.max(centre - most, value));
    this.view = { x: near(x, (west + east) / 2, slack), y: near(y, (south + north) / 2, slack / this.aspect), span };
    this.tell("viewChanged");
  }

  /** Zoom in by `factor`, keeping the place `fixed` where it is on the screen. */
  zoom(factor, fixed = this.view) {
    if (!this.view) return;
    const { x, y, span } = this.view;
    this.look(fixed.x + (x - fixed.x) / factor, fixed.y + (y - fixed.y) / factor, span / factor);
  }
}
