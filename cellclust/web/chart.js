// A chart, drawn by Plotly once the maps that came with it have been painted.
import { Card } from "./card.js";
import { InboxConnection } from "./connection.js";
import { groupOf } from "./group.js";
import { Plotly, button, draw, element, loadPlotly, themeOf, themed, watchSize } from "./plotting.js";

const AFTER_MAPS_MS = 30;
const MODE_BAR = { displayModeBar: "hover", modeBarButtons: [["resetScale2d"]] };

export class ChartView {
  drawing = 0;

  constructor(root, data) {
    Object.assign(this, { root, onGesture: data.onGesture });
    this.plot = element("div", "cc-plot", root);
    this.cursor = element("div", "cc-cursor", root);
    this.buttons = element("div", "cc-save", root);
    button(this.buttons, "↓", "Save as a picture", () => this.save(data.key)).ariaLabel = "Save as a picture";
    this.group = groupOf(data.group);
    this.card = new Card(root, this.group);
    this.group.members.add(this);
    this.observer = watchSize(root, () => this.render());
  }

  update(data, setStateValue) {
    if (data.receipt) (this.connection ??= new InboxConnection(this.group.client)).update(data.receipt, setStateValue);
    const changed = data.spec !== this.data?.spec || data.lit !== this.data?.lit;
    this.data = data;
    if (!changed) return;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.restyle(), AFTER_MAPS_MS);
  }

  restyle() {
    const [figure, lit] = [this.data.spec, this.data.lit].map((text) => text && themed(text, themeOf(this.root)));
    this.card.show(lit);
    this.card.root.dataset.edge = lit?.edge ?? "top";
    this.show({ ...figure, data: [...figure.data, ...(lit?.traces ?? [])] });
  }

  clicked({ x, y, customdata }) {
    const { side, holds, group } = this.data ?? {};
    if (customdata?.action) this.onGesture?.(customdata);
    else if (holds) this.group.push({ action: "inspect", side, kind: holds, index: customdata });
    else if (group) this.group.push({ action: "pick", x, y });
  }

  show(figure) {
    this.figure = figure;
    this.render();
  }

  async render() {
    await loadPlotly();
    const { clientWidth: width, clientHeight: height } = this.root;
    if (!this.figure || !width || this.destroyed) return;
    // On a touch screen, a drag must scroll the page.
    const touch = matchMedia("(pointer: coarse)").matches;
    const still = touch || this.figure.layout.xaxis?.fixedrange;
    const layout = { dragmode: still ? false : "zoom", ...this.figure.layout, width, height };
    this.drawing++;
    try {
      await draw(this.plot, this.figure.data, layout, { ...(still ? {} : MODE_BAR), showTips: false });
    } finally {
      this.drawing--;
      this.purgeIfGone();
    }
    if (this.destroyed) return;
    if (!this.listening && this.plot.on) {
      this.listening = true;
      this.plot.on("plotly_click", ({ points: [point] }) => this.clicked(point));
      this.plot.on("plotly_hover", ({ points: [point] }) => (this.root.dataset.clickable = Boolean(point.customdata?.action)));
      this.plot.on("plotly_unhover", () => (this.root.dataset.clickable = false));
      this.plot.on("plotly_relayout", () => this.pointAt(this.cursorX));
    }
    this.pointAt(this.cursorX);
  }

  /** Download the chart as a picture. It gets a background, because on the page it is transparent. */
  save(name = "chart") {
    const { data, layout } = this.plot;
    if (!data) return;
    const figure = { data, layout: { ...layout, paper_bgcolor: themeOf(this.root).paper } };
    const { width, height } = layout;
    Plotly.downloadImage(figure, { format: "png", filename: `cellclust-${name}`, width, height, scale: 2 });
  }

  /** Draw a vertical line at `x`. Moving an element costs far less than asking Plotly for a shape. */
  pointAt(x) {
    this.cursorX = x;
    const { xaxis, _size: area } = this.plot._fullLayout ?? {};
    const offset = x === undefined || !xaxis ? NaN : xaxis.d2p(x);
    this.cursor.hidden = !(offset >= -1 && offset <= area.w + 1);
    if (!this.cursor.hidden) this.cursor.style.cssText = `left:${area.l + offset}px;top:${area.t}px;height:${area.h}px`;
  }

  destroy() {
    clearTimeout(this.timer);
    this.observer.disconnect();
    this.connection?.close();
    this.group.members.delete(this);
    this.destroyed = true;
    this.purgeIfGone();
  }

  /**
   * Free a destroyed chart. Plotly fails if a chart is purged while it is drawing. It also redraws for its margins
   * without any event, so the purge waits for a timer.
   */
  purgeIfGone() {
    if (this.destroyed && !this.drawing) setTimeout(() => Plotly?.purge(this.plot));
  }
}
