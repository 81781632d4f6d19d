// One side of a comparison: its score card, and its map or, without positions, its matrix.
import { ChartView } from "./chart.js";
import { expanded } from "./figure.js";
import { groupOf } from "./group.js";
import { MapView } from "./map.js";
import { button, element, write } from "./plotting.js";

export class Side {
  /** `enlarge` and `choose` are called when the visitor enlarges this map, or switches to it on a phone. */
  constructor(parent, name, groupName, { enlarge, choose }) {
    const group = groupOf(groupName);
    Object.assign(this, { name, groupName, root: element("section", "cc-side", parent) });
    this.root.dataset.side = name;
    this.card = element("div", "cc-score-card", this.root);
    this.chooser = Object.assign(element("button", "cc-chooser", this.card), { type: "button", onclick: choose });
    // The select element is invisible, and lies over a two-line label that is shown in its place.
    const method = element("div", "cc-method", this.card);
    [this.title, this.tagline] = ["b", "small"].map((tag) => Object.assign(element(tag, "", method), { ariaHidden: true }));
    this.methods = Object.assign(element("select", "", method), { ariaLabel: `Method on the ${name}` });
    this.methods.onchange = () => group.push({ action: "set", name, value: this.methods.value });
    this.figures = element("dl", "cc-figures", this.card);
    this.figures.dataset.side = name;
    this.asking = element("div", "cc-status", this.card);
    this.run = button(this.asking, "", "", () => group.push({ action: "run", side: name }));
    this.run.classList.add("cc-primary");
    this.why = element("small", "", this.asking);
    this.running = element("label", "cc-status cc-running", this.card);
    [this.doing, this.progress] = ["small", "progress"].map((tag) => element(tag, "", this.running));
    this.enlarge = button(this.card, "⤢", "", enlarge);
    this.enlarge.classList.add("cc-enlarge");
    this.setEnlarged(false);
    this.holder = element("div", "cc-holder", this.root);
  }

  /** Show this side of the preview. Without a preview, or if the side is too slow for it, show the screen. */
  show({ screen, preview, pending = [] }) {
    this.root.hidden = !screen.sides[this.name];
    if (this.root.hidden) return;
    const behind = Boolean(preview?.sides[this.name].behind);
    const content = preview && !behind ? preview : screen;
    const own = content.sides[this.name];
    this.root.dataset.behind = behind;
    const [title, tagline] = own.names ?? screen.methods[own.method];
    this.showMethods(screen.methods, own.method, pending);
    write(this.title, title);
    write(this.tagline, tagline);
    this.chooser.ariaLabel = `Show the ${title.toLowerCase()} map`;
    this.showStatus(own, title);
    this.showFigures(this.figures.hidden ? [] : content.cards[this.name], content.verdict.badges[this.name] ?? "");
    const kind = ["map", "matrix", "picture"].find((name) => own[name]);
    if (kind !== this.kind) this.build(kind);
    if (kind === "map") {
      const [figure, saved] = [content, screen].map(({ sides, shared }) => expanded(sides[this.name].map, shared));
      const mapOf = (side) => expanded(content.sides[side].map, content.shared);
      this.view.plot.ariaLabel = `${title} map`;
      this.view.showSide({ figure, answer: own.lit, saved: content === preview ? saved : null, mapOf });
    } else if (kind === "picture") {
      Object.assign(this.holder.firstChild, { src: own.picture, alt: `${title}: the links, in order of cluster` });
    } else if (kind) {
      this.view.update({ spec: own.matrix, lit: own.lit && JSON.stringify(own.lit), group: this.groupName, side: this.name, holds: "users" });
    }
  }

  /** Show the choice of method. Without a list of `methods`, the method cannot be changed. */
  showMethods(methods, method, pending) {
    this.methods.hidden = !methods;
    if (!methods) return;
    if (!this.methods.length) for (const [name, texts] of Object.entries(methods)) this.methods.add(new Option(texts.join(" · "), name));
    if (!pending.some(({ name }) => name === this.name)) this.methods.value = method;
  }

  showStatus({ running = false, unasked = "" }, title) {
    this.running.hidden = !running;
    this.asking.hidden = !unasked;
    this.figures.hidden = running || Boolean(unasked);
    write(this.run, `Run ${title.toLowerCase()}`);
    write(this.why, unasked);
  }

  /** Show the card's figures, with the `badge` beside the first. */
  showFigures(figures, badge) {
    const entries = this.figures.children;
    while (entries.length > figures.length) this.figures.lastChild.remove();
    figures.forEach(([key, name, value, unit, explanation], at) => {
      const entry = entries[at] ?? element("div", "", this.figures);
      if (!entry.firstChild) entry.innerHTML = "<dt></dt><dd><span></span><small></small><mark></mark></dd>";
      entry.title = explanation;
      if (entry.dataset.figure !== key) entry.dataset.figure = key;
      entry.querySelectorAll("dt, span, small, mark").forEach((part, place) => write(part, [name, value, unit, at ? "" : badge][place]));
    });
  }

  showProgress(share, text) {
    [this.progress.value, this.doing.textContent] = [share, text];
  }

  build(kind) {
    this.destroy();
    this.holder.replaceChildren();
    Object.assign(this, { kind, view: null });
    if (kind === "picture") element("img", "", this.holder);
    if (!kind || kind === "picture") return;
    const root = element("div", kind === "map" ? "cc-map" : "cc-chart", this.holder);
    root.dataset.key = `${kind}-${this.name}`;
    this.view = new (kind === "map" ? MapView : ChartView)(root, { group: this.groupName, key: root.dataset.key, tool: "toolbar", side: this.name });
  }

  setShown(shown) {
    this.root.dataset.shown = this.chooser.ariaPressed = shown;
  }

  setEnlarged(enlarged) {
    const title = enlarged ? "Show both maps" : "Enlarge this map";
    Object.assign(this.enlarge, { title, ariaLabel: title, ariaPressed: enlarged });
  }

  destroy() {
    this.view?.destroy();
  }
}
