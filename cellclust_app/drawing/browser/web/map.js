// A square map with a zoom that it shares with its group.
import { Gestures } from "./gestures.js";
import { groupOf } from "./group.js";
import { Plotly, button, draw, element, themed, watchSize } from "./plotting.js";
import { drawShapes, standIns } from "./shapes.js";

const MARGIN = { l: 54, r: 14, t: 4, b: 46 };
const KEY_WIDTH = 48;

export class MapView {
  seen = 0;

  constructor(root, data) {
    this.root = root;
    this.group = groupOf(data.group);
    this.plot = element("div", "cc-plot", root);
    this.overlay = element("div", "cc-overlay", root);
    this.marks = element("div", "", this.overlay);
    this.zoomButtons = element("div", "cc-zoom", root);
    for (const [text, title, action] of [
      ["+", "Zoom in (or Ctrl and the mouse wheel)", () => this.group.zoom(1.6)],
      ["−", "Zoom out", () => this.group.zoom(1 / 1.6)],
      ["□", "Show the whole area", () => this.group.fit()],
    ]) {
      button(this.zoomButtons, text, title, action).ariaLabel = title;
    }
    this.plot.role = "img";
    this.gestures = new Gestures(this);
    this.observer = watchSize(root, () => this.viewChanged());
    this.group.members.add(this);
  }

  update(data, setStateValue) {
    this.send = data.group ? setStateValue : null;
    this.ownTool = data.tool;
    this.plot.ariaLabel = data.label;
    if (data.spec !== this.spec) {
      this.spec = data.spec;
      this.restyle();
    }
    this.seen = Math.max(this.seen, this.group.seenIn(data));
    this.toolChanged();
    this.group.settle();
  }

  restyle() {
    this.show(themed(this.spec, this.root));
  }

  show(figure) {
    this.figure = figure;
    this.group.setFrame(figure.frame);
    this.render();
  }

  /** "stations" and "users" add one; then there are "move", "delete", "pick" and "look". */
  get tool() {
    return this.ownTool === "toolbar" ? this.group.tool : (this.ownTool ?? "look");
  }

  toolChanged() {
    this.root.dataset.tool = this.tool;
  }

  viewChanged() {
    this.frameRequest ||= requestAnimationFrame(() => this.render());
  }

  render() {
    cancelAnimationFrame(this.frameRequest);
    this.frameRequest = 0;
    const { clientWidth: width, clientHeight: height } = this.root;
    if (!this.figure || !width) return;
    const { data, layout } = this.figure;
    const right = MARGIN.r + (data.some((trace) => trace.colorbar) ? KEY_WIDTH : 0);
    const size = Math.max(80, Math.min(width - MARGIN.l - right, height - MARGIN.t - MARGIN.b));
    const left = MARGIN.l + Math.max(0, Math.floor((width - MARGIN.l - right - size) / 2));
    const { x, y, span } = (this.view = this.group.view);
    this.size = size;
    const axis = (given, centre) => ({
      ...given,
      range: [centre - span / 2, centre + span / 2],
      fixedrange: true,
      automargin: false,
    });
    const margin = { l: left, r: width - left - size, t: MARGIN.t, b: height - MARGIN.t - size, autoexpand: false };
    const axes = { xaxis: axis(layout.xaxis, x), yaxis: axis(layout.yaxis, y) };
    const plan = { ...layout, ...axes, width, height, margin, dragmode: false };
    draw(this.plot, standIns(data), plan, { doubleClick: false }).then(() => drawShapes(this.plot, data));
    this.overlay.style.cssText = `left:${left}px;top:${MARGIN.t}px;width:${size}px;height:${size}px`;
    this.zoomButtons.style.cssText = `left:${left - MARGIN.l}px;top:${MARGIN.t + size + 18}px`;
    this.root.dataset.zoomed = span < this.group.wholeSpan;
    this.queueChanged();
  }

  get metresPerPixel() {
    return this.view.span / this.size;
  }

  /** The place under a pointer. */
  placeOf({ clientX, clientY }) {
    const box = this.overlay.getBoundingClientRect();
    const x = this.view.x + (clientX - box.left - this.size / 2) * this.metresPerPixel;
    const y = this.view.y - (clientY - box.top - this.size / 2) * this.metresPerPixel;
    const inside = Math.max(Math.abs(x - this.view.x), Math.abs(y - this.view.y)) <= this.view.span / 2;
    return { x, y, inside };
  }

  get pending() {
    return this.group.queue.filter((gesture) => gesture.number > this.seen);
  }

  /** Show the gestures that the figure does not show yet. */
  queueChanged() {
    const { pending } = this;
    this.root.dataset.pending = pending.length;
    if (!this.view) return;
    this.marks.replaceChildren();
    for (const { action, kind, x, y, toX, toY } of [...pending, this.gestures.dragged ?? {}]) {
      if (action === "add") this.mark(kind, x, y);
      if (action === "move") this.mark(kind, toX, toY);
      if (action === "move" || action === "delete") this.mark("gone", x, y);
    }
  }

  mark(kind, x, y) {
    const { style } = element("div", `cc-mark cc-mark-${kind}`, this.marks);
    style.left = `${this.size / 2 + (x - this.view.x) / this.metresPerPixel}px`;
    style.top = `${this.size / 2 - (y - this.view.y) / this.metresPerPixel}px`;
  }

  destroy() {
    cancelAnimationFrame(this.frameRequest);
    this.observer.disconnect();
    this.group.members.delete(this);
    Plotly.purge(this.plot);
  }
}
