// A map with a zoom that it shares with its group.
import { Card } from "./card.js";
import { labelAt } from "./cells.js";
import { InboxConnection } from "./connection.js";
import { expanded, expandedAnswer } from "./figure.js";
import { Gestures } from "./gestures.js";
import { groupOf } from "./group.js";
import { Keyboard } from "./keyboard.js";
import { KEY_WIDTH, ZOOM_WIDTH, showKey, showScale, zoomButtons } from "./margins.js";
import { Lens, fittingNumbers, paintNumbers, paintSpotlight, paintTraces } from "./painter.js";
import { element, themeOf, watchSize, write } from "./plotting.js";
import { labelOf, pointsOf, writeLabel } from "./points.js";
import { Street } from "./street.js";

const OVER_STREETS = 0.8;
const FIRST_STEPS = {
  stations: ["Click here to add a base station.", "This map has no stations. Choose Add station, and click here."],
  users: ["Click near the stations to add a user.", "Next, choose Add user and click near the stations."],
};

export class MapView {
  constructor(root, data) {
    Object.assign(this, { root, ownTool: data.tool, side: data.side });
    this.group = groupOf(data.group);
    this.theme = themeOf(root);
    this.ground = element("div", "cc-ground", root);
    this.plot = Object.assign(element("canvas", "cc-plot", root), { role: "application", ariaLabel: "Map" });
    this.overlay = element("div", "cc-overlay", root);
    this.marks = element("div", "", this.overlay);
    this.place = element("div", "cc-place", this.overlay);
    this.scale = element("div", "cc-scale", this.overlay);
    this.street = new Street(this.ground, this.overlay);
    this.card = new Card(this.overlay, this.group);
    this.key = element("div", "cc-key", root);
    this.spoken = Object.assign(element("div", "", root), { role: "status" });
    this.tip = element("div", "hovertext");
    this.hint = Object.assign(element("p", "cc-first-step", this.overlay), { hidden: true });
    // A map without a toolbar has its own zoom buttons, beside its picture.
    if (data.tool !== "toolbar" && data.zoomable !== false) this.zoom = zoomButtons(root, this.group);
    this.gestures = new Gestures(this);
    this.keyboard = new Keyboard(this);
    this.observer = watchSize(root, () => {
      this.size = null;
      this.viewChanged();
    });
    this.group.members.add(this);
    this.toolChanged();
    document.fonts.ready.then(() => root.isConnected && this.viewChanged());
  }

  /** Show a figure that Streamlit has sent, as in a lesson. It zooms to `data.look` when that changes. */
  update(data, setStateValue) {
    Object.assign(this, { ownTool: data.tool, side: data.side });
    this.plot.ariaLabel = data.label;
    if (data.spec !== this.spec) this.show(expanded(JSON.parse((this.spec = data.spec))));
    if (data.look && String(data.look) !== this.looked) this.group.look(...data.look);
    this.looked = String(data.look);
    this.toolChanged();
    if (data.receipt) (this.connection ??= new InboxConnection(this.group.client)).update(data.receipt, setStateValue);
  }

  /**
   * Show one side of a screen. `answer` is the Inspect tool's answer. During a preview, `saved` is the figure of the
   * workspace's own scenario. `mapOf(side)` returns either side's figure.
   */
  showSide({ figure, answer, saved, mapOf }) {
    const changed = figure !== this.figure || answer !== this.answer;
    this.saved = saved;
    if (!changed) return this.gestures.hover();
    if (answer !== this.answer) this.card.show(answer);
    Object.assign(this, { answer, lit: answer && expandedAnswer(answer, mapOf) });
    this.show(figure);
  }

  restyle() {
    this.theme = themeOf(this.root);
    this.render();
  }

  show(figure) {
    if (JSON.stringify(figure.key) !== JSON.stringify(this.figure?.key) || !this.figure) showKey(this.key, figure.key);
    this.figure = figure;
    write(this.place, (figure.place ?? "").replace(/^./, (letter) => letter.toUpperCase()));
    this.place.hidden = !figure.place;
    this.root.dataset.filled = Boolean(figure.territories?.mesh?.box);
    this.group.setFrame(figure.frame);
    this.root.style.setProperty("--cc-aspect", this.group.aspect);
    this.root.style.setProperty("--cc-key", `${this.keyWidth}px`);
    this.render();
  }

  /** The width of the parts beside the map: its colour key and its zoom buttons. */
  get keyWidth() {
    return (this.figure?.key ? KEY_WIDTH : 0) + (this.zoom ? ZOOM_WIDTH : 0);
  }

  /** Whether a drag moves a point. */
  get movable() {
    return this.tool === "inspect" ? this.ownTool === "toolbar" && !this.group.locked : ["stations", "users", "move", "delete"].includes(this.tool);
  }

  /**
   * The current tool: "stations" or "users" (which add one), "inspect", "move", "delete", "paint", "pick" or "look".
   */
  get tool() {
    return this.ownTool === "toolbar" ? this.group.activeTool : (this.ownTool ?? "look");
  }

  toolChanged() {
    const { tool, hint, group: { lacks } } = this;
    Object.assign(this.root.dataset, { tool, movable: this.movable });
    hint.hidden = this.ownTool !== "toolbar" || !lacks;
    if (lacks) write(hint, FIRST_STEPS[lacks][tool === lacks ? 0 : 1]);
    hint.dataset.lacks = lacks;
  }

  viewChanged() {
    this.frameRequest ||= requestAnimationFrame(() => this.render());
  }

  render() {
    cancelAnimationFrame(this.frameRequest);
    this.frameRequest = 0;
    const { figure, group, root } = this;
    // Reading the size would force a new page layout at each step of a drag.
    if (!this.previewing) this.size = null;
    if (!this.size) this.size = [root.clientWidth, root.clientHeight];
    const [width, height] = this.size;
    if (!figure || !width) return;
    const room = width - this.keyWidth;
    const across = Math.max(20, Math.min(room, Math.round(height * group.aspect)));
    const [left, tall] = [Math.max(0, Math.floor((room - across) / 2)), Math.round(across / group.aspect)];
    const lens = (this.lens = new Lens(group.view, across, tall, group.wholeSpan));
    this.paint(left, width, height);
    this.overlay.style.cssText = this.ground.style.cssText = `left:${left}px;top:0;width:${across}px;height:${tall}px`;
    this.key.style.cssText = `left:${left + across + 7}px;top:0;height:${tall}px`;
    if (this.zoom) this.zoom.style.cssText = `left:${left + across + this.keyWidth - ZOOM_WIDTH + 4}px`;
    showScale(this.scale, lens);
    this.card.root.dataset.edge = this.lit?.at?.[1] > lens.view.y ? "bottom" : "top";
    this.root.dataset.zoomed = lens.zoom > 1;
    // Expose what is shown to scripts that read the page, under the same names as a Plotly chart.
    const [low, high] = [lens.place(0, lens.height), lens.place(lens.width, 0)];
    const layout = { xaxis: { range: [low.x, high.x] }, yaxis: { range: [low.y, high.y] } };
    Object.assign(this.plot, { data: figure.data, layout, numbers: this.numbers, lit: this.lit });
    this.gestures.hover();
    this.pendingChanged();
  }

  paint(left, width, height) {
    const { plot, figure, lens, lit, theme } = this;
    const pen = plot.getContext("2d");
    const pixels = { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) };
    if (plot.width !== pixels.width || plot.height !== pixels.height) Object.assign(plot, pixels);
    pen.setTransform(pixels.width / width, 0, 0, pixels.height / height, 0, 0);
    pen.clearRect(0, 0, width, height);
    pen.translate(left, 0);
    const onStreets = this.street.paint(this.group.tiles, figure, lens);
    this.root.dataset.dark = theme.dark;
    pen.save();
    pen.beginPath();
    pen.rect(0, 0, lens.width, lens.height);
    pen.clip();
    paintTraces(pen, figure.data, lens, theme, onStreets ? OVER_STREETS : 1);
    this.numbers = figure.numbered || this.group.numbered ? fittingNumbers(figure.numbers, lens) : [];
    paintNumbers(pen, this.numbers, theme);
    if (lit?.spotlight) paintSpotlight(pen, lit.spotlight, lens, theme);
    if (lit) paintTraces(pen, lit.traces, lens, theme);
    pen.restore();
  }

  /** Return the place under a pointer. */
  placeOf({ clientX, clientY }) {
    // The map does not move during a drag, and measuring it would force a new page layout at each step.
    if (!this.group.client.held || !this.box) this.box = this.overlay.getBoundingClientRect();
    const { box } = this;
    const [right, down] = [clientX - box.left, clientY - box.top];
    return { ...this.lens.place(right, down), inside: Math.min(right, down) >= 0 && right <= box.width && down <= box.height };
  }

  /** Return the nearest place inside the frame, rounded to the centimetre. */
  inFrame({ x, y }) {
    const [west, south, east, north] = this.group.frame;
    const within = (value, low, high) => Math.min(Math.floor(high * 100), Math.max(Math.ceil(low * 100), Math.round(value * 100))) / 100;
    return { x: within(x, west, east), y: within(y, south, north) };
  }

  get previewing() {
    return Boolean(this.saved);
  }

  /**
   * The points as they will be after the pending gestures. They ignore a preview, whose dragged point may be anywhere.
   */
  get points() {
    return pointsOf(this.saved ?? this.figure, this.group.client.pending);
  }

  /** Return a point's hover label. Its numbers come with the figure, or are fetched from the workspace. */
  describe(point) {
    const { kind, trace, at } = point;
    if (!trace?.details) return labelOf(point);
    const row = trace.rows[at];
    return labelOf(point, this.figure.facts?.[kind][row] ?? this.group.client.factsOf(kind, row)?.[this.side]);
  }

  /** Return the hover label of the cluster whose land is at a place. */
  describeLand(place) {
    const { territories } = this.figure;
    const label = territories && this.tool === "inspect" ? labelAt(territories, place) : undefined;
    return label === undefined ? "" : `Cluster ${territories.hovernames?.[label] ?? label}`;
  }

  /** Show a label beside a point or a place. Without a text, hide the label. */
  label(text = "", point = null) {
    const { tip, lens, overlay, root } = this;
    if (!text) return tip.remove();
    if (!tip.isConnected) this.spoken.append(tip);
    if (text !== this.tipText) writeLabel(tip, (this.tipText = text));
    const [right, down] = lens.centre(point);
    const left = overlay.offsetLeft + right - tip.offsetWidth / 2;
    tip.style.left = `${Math.max(0, Math.min(left, root.clientWidth - tip.offsetWidth))}px`;
    tip.style.top = `${down > lens.height / 2 ? down - tip.offsetHeight - 14 : down + 18}px`;
  }

  heldChanged() {
    this.pendingChanged();
  }

  cancel() {
    this.gestures.end();
    this.keyboard.cancel();
  }

  /** Show the gestures that the figure does not show yet, and the keyboard's ring. */
  pendingChanged() {
    if (!this.lens) return;
    const { pending, held } = this.group.client;
    this.root.dataset.pending = pending.length;
    const marks = [];
    for (const { action, kind, x, y, toX, toY, azimuth, points } of [...pending, held ?? {}]) {
      if (action === "add") marks.push([kind, { x, y }]);
      if (action === "move") marks.push([kind, { x: toX, y: toY }]);
      if (action === "delete" || (action === "move" && !this.previewing)) marks.push(["gone", { x, y, azimuth }]);
      for (const [x, y, azimuth] of points ?? []) marks.push(["painted", { x, y, azimuth }, this.group.brush.colour]);
    }
    const { point, active, destination } = this.keyboard;
    if (point) marks.push(["ring", destination ?? point]);
    this.showMarks(marks);
    if (active) this.label(point && !this.lit && !held ? this.describe(point) : "", point);
  }

  /**
   * Draw marks, each a kind, a point and optionally a colour. The elements are reused, since a drag moves them often.
   */
  showMarks(marks) {
    const { children } = this.marks;
    while (children.length > marks.length) this.marks.lastChild.remove();
    marks.forEach(([kind, point, colour], at) => {
      const [mark, [right, down]] = [children[at] ?? element("div", "", this.marks), this.lens.centre(point)];
      if (mark.className !== `cc-mark cc-mark-${kind}`) mark.className = `cc-mark cc-mark-${kind}`;
      Object.assign(mark.style, { left: `${right}px`, top: `${down}px`, background: colour ?? "" });
    });
  }

  destroy() {
    cancelAnimationFrame(this.frameRequest);
    this.street.stop();
    this.connection?.close();
    this.observer.disconnect();
    this.group.members.delete(this);
  }
}
