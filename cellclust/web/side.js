// One side of Compare: its method, its figures, and its map or, without positions, its matrix.
import { ChartView } from "./chart.js";
import { expanded } from "./figure.js";
import { groupOf } from "./group.js";
import { MapView } from "./map.js";
import { button, element, write } from "./plotting.js";

export class Side {
  constructor(parent, name, groupName, onEnlarge) {
    const group = groupOf(groupName);
    Object.assign(this, { name, groupName, onEnlarge, root: element("section", "cc-side", parent) });
    this.top = element("div", "cc-side-top", this.root);
    const bar = element("div", "cc-side-bar", this.top);
    // The list itself is invisible, and lies over a face with two lines.
    const method = element("div", "cc-method", bar);
    [this.title, this.tagline] = ["b", "small"].map((tag) => Object.assign(element(tag, "", method), { ariaHidden: true }));
    this.methods = Object.assign(element("select", "", method), { ariaLabel: `Method on the ${name}` });
    this.methods.onchange = () => group.push({ action: "set", name, value: this.methods.value });
    this.figures = element("dl", "cc-figures", bar);
    this.figures.dataset.side = name;
    this.asking = element("div", "cc-status", bar);
    this.run = button(this.asking, "", "", () => group.push({ action: "run", side: name }));
    this.run.classList.add("cc-primary");
    this.why = element("small", "", this.asking);
    this.running = element("label", "cc-status cc-running", bar);
    [this.doing, this.progress] = ["small", "progress"].map((tag) => element(tag, "", this.running));
    this.holder = element("div", "cc-holder", this.root);
    this.remarks = element("p", "cc-remarks", this.root);
  }

  /** Show this side of a screen or, unless the side is too slow for it, of a preview. */
  show({ screen, preview, pending = [] }) {
    const behind = Boolean(preview?.sides[this.name].behind);
    const content = preview && !behind ? preview : screen;
    const own = content.sides[this.name];
    this.root.dataset.behind = behind;
    const [title, tagline] = screen.methods[own.method];
    if (!this.methods.length) {
      for (const [name, texts] of Object.entries(screen.methods)) this.methods.add(new Option(texts.join(" · "), name));
    }
    if (!pending.some(({ name }) => name === this.name)) this.methods.value = own.method;
    write(this.title, title);
    write(this.tagline, tagline);
    this.showStatus(own, title);
    write(this.remarks, own.remarks);
    const kind = own.map ? "map" : own.matrix && "matrix";
    if (kind !== this.kind) this.build(kind, screen.tool ?? "toolbar");
    if (kind === "map") {
      const [figure, saved] = [content, screen].map(({ sides, shared }) => expanded(sides[this.name].map, shared));
      this.view.plot.ariaLabel = `${title} map`;
      this.view.showSide({ figure, answer: own.lit, saved: content === preview ? saved : null });
    } else if (kind) {
      this.view.update({ spec: own.matrix, lit: own.lit && JSON.stringify(own.lit), group: this.groupName, side: this.name, holds: "users" });
    }
  }

  showStatus({ figures, running, unasked }, title) {
    this.running.hidden = !running;
    this.asking.hidden = !unasked;
    this.figures.hidden = running || Boolean(unasked);
    write(this.run, `Run ${title.toLowerCase()}`);
    write(this.why, unasked);
    const entries = this.figures.children;
    while (entries.length > (this.figures.hidden ? 0 : figures.length)) this.figures.lastChild.remove();
    (this.figures.hidden ? [] : figures).forEach(([name, value, remark, explanation], at) => {
      const entry = entries[at] ?? element("div", "", this.figures);
      if (!entry.firstChild) entry.innerHTML = "<dt></dt><dd><span></span> <small></small></dd>";
      entry.title = explanation;
      entry.querySelectorAll("dt, span, small").forEach((part, place) => write(part, [name, value, remark][place]));
    });
  }

  showProgress(share, text) {
    [this.progress.value, this.doing.textContent] = [share, text];
  }

  build(kind, tool) {
    this.destroy();
    this.holder.replaceChildren();
    Object.assign(this, { kind, view: null });
    if (!kind) return;
    const root = element("div", kind === "map" ? "cc-map" : "cc-chart", this.holder);
    root.dataset.key = `${kind}-${this.name}`;
    this.view = new (kind === "map" ? MapView : ChartView)(root, { group: this.groupName, key: root.dataset.key });
    if (kind === "map") {
      Object.assign(this.view, { ownTool: tool, side: this.name });
      this.view.toolChanged();
    }
    this.enlarge = button(this.view.buttons, "⤢", "", this.onEnlarge);
    this.enlarge.classList.add("cc-enlarge");
    this.setAlone(this.alone);
  }

  /** `alone` names the side that is enlarged, if one is. */
  setAlone(alone) {
    this.alone = alone;
    this.root.hidden = Boolean(alone) && alone !== this.name;
    const title = alone ? "Show both maps" : "Enlarge this map";
    if (this.enlarge) Object.assign(this.enlarge, { title, ariaLabel: title, ariaPressed: Boolean(alone) });
  }

  destroy() {
    this.view?.destroy();
  }
}
