// Two maps with everything around them: the title, the sliders, the cards, the tools and the verdict. It draws a screen
// from workspace/screen.py, or one that an offline file has stored.
import { Brush } from "./brush.js";
import { Footer } from "./footer.js";
import { groupOf } from "./group.js";
import { layoutFor } from "./layout.js";
import { element, watchSize, write, writeMarked } from "./plotting.js";
import { Side } from "./side.js";
import { Sliders } from "./sliders.js";
import { Toolbar } from "./toolbar.js";

const EDGE_PX = 10;

export class ComparisonView {
  /** The side that is enlarged, or "". */
  enlarged = "";
  #footerPx = 0;
  /** The content that an animation shows in place of the screen, or null. */
  #frame = null;

  /** `heightOf()` returns the height in pixels that the comparison may take. */
  constructor(parent, groupName, heightOf) {
    const group = groupOf(groupName);
    const root = element("div", "cc-comparison", parent);
    Object.assign(this, { group, root, heightOf });
    const header = element("header", "cc-header", root);
    this.title = element("h1", "", header);
    this.explanation = element("p", "cc-explanation", header);
    this.actions = element("div", "cc-actions", header);
    this.sliders = new Sliders(root, group);
    const side = (name) => new Side(root, name, groupName, { enlarge: () => this.enlarge(name), choose: () => this.switchTo(name) });
    this.sides = [side("left"), side("right")];
    this.toolbar = new Toolbar(root, group);
    this.footer = new Footer(root, group);
    this.brush = new Brush(this.footer.top, group);
    this.brush.root.hidden = true;
    this.footer.top.prepend(this.brush.root);
    this.switchTo("left");
    this.observer = watchSize(parent, () => requestAnimationFrame(() => this.refit()));
    group.members.add(this);
    document.fonts.ready.then(() => root.isConnected && this.refit(true));
  }

  /** Draw a whole screen. The maps change their size only if `mayMove`, so that they do not shift during edits. */
  show(state, mayMove) {
    const { screen, pending = [] } = state;
    this.screen = screen;
    this.root.dataset.sides = Object.keys(screen.sides).length;
    if (!this.#frame) this.sliders.show(screen.sliders, pending);
    this.toolbar.show(screen.tools, pending);
    this.showResults(state);
    if (screen.brush) this.brush.show(screen.brush);
    // Where only one map is shown, it must be the one that the visitor has begun to paint.
    const painted = this.group.activeTool === "paint" && this.brush.clusters.length > 0 && this.brush.side;
    if (painted && painted !== this.painted) this.switchTo(painted);
    this.painted = painted;
    this.refit(mayMove);
  }

  /** Draw only the parts that a preview can change. */
  showResults({ screen, preview, pending }) {
    const state = { screen, pending, preview: preview ?? this.#frame };
    const content = state.preview ?? screen;
    write(this.title, content.title);
    this.root.dataset.behind = Object.values(content.sides).some((side) => side.behind);
    writeMarked(this.explanation, content.explanation, content.literal);
    for (const side of this.sides) side.show(state);
    this.footer.show(content);
  }

  /** Show a frame of the merge animation, which has `count` clusters. Null goes back to the screen. */
  showFrame(frame, count) {
    const { screen } = this;
    this.#frame = frame;
    this.sliders.show(screen.sliders.map((slider) => (frame ? { ...slider, value: count } : slider)), []);
    this.showResults({ screen });
  }

  /** Prepare for another scene, whose sliders go into `holder`. Null ends the tour. */
  enterScene(holder) {
    if (holder) holder.append(this.sliders.root);
    else this.root.firstChild.after(this.sliders.root);
    this.enlarged = "";
    for (const side of this.sides) side.setEnlarged(false);
    this.switchTo("left");
  }

  toolChanged() {
    const hidden = this.group.activeTool !== "paint";
    if (hidden === this.brush.root.hidden) return;
    this.brush.root.hidden = hidden;
    this.refit(true);
  }

  switchTo(name) {
    this.root.dataset.shown = name;
    for (const side of this.sides) side.setShown(side.name === name);
  }

  enlarge(name) {
    this.enlarged = this.enlarged === name ? "" : name;
    if (this.enlarged) this.switchTo(name);
    for (const side of this.sides) side.setEnlarged(Boolean(this.enlarged));
    this.refit(true);
  }

  /** Give the maps the height that is left. The footer is measured again only if `mayMove` is true. */
  refit(mayMove = false) {
    const { root, sides, group, screen } = this;
    if (!screen || !root.isConnected || group.client.held) return;
    const [width, height] = [root.clientWidth, this.heightOf()];
    const shape = `${width} ${innerHeight}`;
    mayMove ||= shape !== this.shape;
    this.shape = shape;
    const { aspect } = group;
    const count = Object.keys(screen.sides).length;
    // A scene with one map has its text beside the map, if the window is wide enough.
    const single = Boolean(this.enlarged) || (Boolean(screen.tour) && count === 1 && width > height);
    const facts = { width, height: height - EDGE_PX, aspect, single, sides: count };
    // The parts around the maps are measured in the layout that they will have.
    root.dataset.layout = layoutFor({ ...facts, around: this.aroundPx ?? 0, card: this.cardPx ?? 0 }).name;
    if (mayMove) this.#footerPx = this.footer.top.offsetHeight;
    if (root.dataset.layout !== "enlarged") {
      this.cardPx = sides[0].card.offsetHeight;
      this.aroundPx = sides[0].holder.getBoundingClientRect().top - root.getBoundingClientRect().top + this.#footerPx;
    }
    const { name, room, tools } = layoutFor({ ...facts, around: this.aroundPx, card: this.cardPx });
    Object.assign(root.dataset, { layout: name, tools });
    root.style.setProperty("--cc-room", `${Math.floor(room)}px`);
    root.style.setProperty("--cc-across", `${Math.floor(room * aspect) + (sides[0].view?.keyWidth ?? 0)}px`);
  }

  restyle() {
    for (const side of this.sides) side.view?.restyle();
  }

  destroy() {
    this.observer.disconnect();
    this.group.members.delete(this);
    for (const part of [this.toolbar, this.sliders, ...this.sides]) part.destroy();
  }
}
