// A chart. It is drawn after the maps; out of sight, it waits to be scrolled to or for a pause in the changes.
import { groupOf } from "./group.js";
import { Plotly, draw, element, themed, watchSize } from "./plotting.js";

const DELAY_MS = { inSight: 30, first: 700, outOfSight: 4000 };
const MODE_BAR = { displayModeBar: "hover", modeBarButtons: [["toImage", "resetScale2d"]] };

export class ChartView {
  seen = 0;

  constructor(root, data) {
    this.root = root;
    this.plot = element("div", "cc-plot", root);
    this.cursor = element("div", "cc-cursor", root);
    this.group = groupOf(data.group);
    this.group.members.add(this);
    this.observer = watchSize(root, () => this.render());
    this.sight = new IntersectionObserver((news) => news.at(-1).isIntersecting && this.timer && this.restyle());
    this.sight.observe(root);
  }

  update(data, setStateValue) {
    this.send = data.group ? setStateValue : null;
    this.seen = Math.max(this.seen, this.group.seenIn(data));
    this.group.settle();
    if (data.spec === this.spec) return;
    this.spec = data.spec;
    const inSight = this.root.getBoundingClientRect().top < window.innerHeight;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.restyle(), DELAY_MS[inSight ? "inSight" : this.figure ? "outOfSight" : "first"]);
  }

  restyle() {
    clearTimeout(this.timer);
    this.timer = 0;
    this.show(themed(this.spec, this.root));
  }

  show(figure) {
    this.figure = figure;
    this.render();
  }

  async render() {
    const { clientWidth: width, clientHeight: height } = this.root;
    if (!this.figure || !width) return;
    // On a touch screen, a drag must scroll the page.
    const touch = matchMedia("(pointer: coarse)").matches;
    const layout = { dragmode: touch ? false : "zoom", ...this.figure.layout, width, height };
    await draw(this.plot, this.figure.data, layout, { ...(touch ? {} : MODE_BAR), showTips: false });
    if (!this.listening && this.plot.on) {
      this.listening = true;
      this.plot.on("plotly_click", ({ points: [{ x, y }] }) => this.send && this.group.push({ action: "pick", x, y }));
      this.plot.on("plotly_relayout", () => this.pointAt(this.cursorX));
    }
    this.pointAt(this.cursorX);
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
    this.sight.disconnect();
    this.group.members.delete(this);
    Plotly.purge(this.plot);
  }
}
