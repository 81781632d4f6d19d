// The top of Compare: the verdict, the sliders, the tools and both sides. workspace/screen.py makes its content.
import { Brush } from "./brush.js";
import { Connection } from "./connection.js";
import { groupOf } from "./group.js";
import { Head } from "./head.js";
import { showLegend } from "./margins.js";
import { button, element, watchSize } from "./plotting.js";
import { Side } from "./side.js";
import { Sliders } from "./sliders.js";
import { Toolbar } from "./toolbar.js";

const ROOM_PX = { least: 285, leastPresenting: 200, most: 780, legend: 28, edge: 8, gap: 16 };
const NARROW_PX = 560;

export class ScreenView {
  constructor(root, data) {
    const group = (this.group = groupOf(data.group));
    this.root = root;
    this.client = group.client;
    this.connection = new Connection(this.client, () => this.connectionChanged());
    this.head = new Head(root, group);
    const controls = element("div", "cc-live", root);
    this.sliders = new Sliders(controls, group);
    this.toolbar = new Toolbar(element("div", "cc-toolbar", controls), group);
    this.present = button(this.toolbar.root, "Present", "", () => this.setPresenting(!this.presenting));
    this.present.classList.add("cc-present");
    this.brush = new Brush(root, group);
    this.brush.root.hidden = true;
    const sides = element("div", "cc-sides", root);
    this.sides = ["left", "right"].map((name) => new Side(sides, name, data.group, () => this.enlarge(name)));
    this.legend = element("p", "cc-legend", root);
    root.append(this.head.others);
    this.onKey = (event) => event.key === "Escape" && this.escape(event);
    document.addEventListener("keydown", this.onKey);
    this.observer = watchSize(root, () => requestAnimationFrame(() => this.refit()));
    group.members.add(this);
    this.connectionChanged();
    document.fonts.ready.then(() => root.isConnected && this.head.fit(true));
  }

  /** Take what a Streamlit run has sent: a reply, or the news that the run may have changed the workspace. */
  update(data, setStateValue) {
    const { client, connection } = this;
    connection.useStreamlit(setStateValue);
    connection.useSocket(...data.socket);
    if (data.run === this.run) return;
    client.meet(data.workspace);
    if (!this.run) client.connect(connection);
    this.run = data.run;
    if (data.spec) client.receive(JSON.parse(data.spec));
    else client.refresh();
    this.pendingChanged();
  }

  connectionChanged() {
    this.root.dataset.live = this.connection.live;
  }

  replyArrived({ workspace, screen: patch, parts, rerun }) {
    const { screen, preview, progress, held } = this.client;
    if (!screen) return;
    if (screen !== this.screen || (patch && !preview)) {
      const mayMove = screen !== this.screen && !this.editing && !held;
      this.screen = screen;
      this.draw(mayMove);
    } else {
      this.drawResults(false);
    }
    for (const side of this.sides) if (progress[side.name]) side.showProgress(...progress[side.name]);
    // The host writes the URL, stores what the link refers to, and redraws its own part of the page.
    if (patch) dispatchEvent(new CustomEvent("cellclust-reply", { detail: { workspace, link: screen.link, parts, rerun } }));
  }

  heldChanged() {
    if (this.client.held) this.head.tried();
    else if (this.screen) this.drawResults(false);
  }

  pendingChanged() {
    const { pending, settled } = this.client;
    this.editing = pending.length > 0;
    // Copy link and the downloads wait for this.
    this.root.dataset.settled = settled;
    if (pending.some(({ action }) => ["move", "set", "inspect"].includes(action))) this.head.tried();
  }

  /** The maps may change their place only if `mayMove`, so that they stand still while the visitor edits. */
  draw(mayMove) {
    const { screen, client: { pending } } = this;
    const turned = screen.present !== this.presenting;
    if (turned) this.turn(screen.present);
    this.root.dataset.drawn = true;
    this.sliders.show(screen.sliders, pending);
    this.drawResults(mayMove || turned);
    this.brush.show(screen.brush);
    this.toolbar.show(screen.tools, pending, screen.present);
    this.refit();
  }

  drawResults(mayMove) {
    const content = this.client.preview ?? this.screen;
    this.root.dataset.behind = Object.values(content.sides).some((side) => side.behind);
    for (const side of this.sides) side.show(this.client);
    this.head.show(content, mayMove);
    showLegend(this.legend, content);
    this.head.fit(mayMove);
  }

  toolChanged() {
    const hidden = this.group.tool !== "paint";
    if (hidden === this.brush.root.hidden) return;
    this.brush.root.hidden = hidden;
    this.refit();
  }

  setPresenting(value) {
    this.group.push({ action: "present", value });
  }

  turn(presenting) {
    this.root.dataset.present = this.presenting = presenting;
    document.body.classList.toggle("cc-presenting", presenting);
    this.present.textContent = presenting ? "Leave" : "Present";
    this.present.title = presenting ? "Back to the whole page (Esc)" : "Show only the maps and their controls, large";
  }

  enlarge(name) {
    this.root.dataset.alone = this.root.dataset.alone === name ? "" : name;
    for (const side of this.sides) side.setAlone(this.root.dataset.alone);
    this.refit();
  }

  /** Esc ends the innermost thing: a drag, an answer, an enlarged map, then the presentation. */
  escape({ target }) {
    const { group, root } = this;
    if (group.client.held) return group.tell("cancel");
    if (target.closest?.("input:not([type=range], [type=checkbox]), textarea, [role=dialog]") || group.dismiss()) return;
    if (root.dataset.alone) this.enlarge(root.dataset.alone);
    else if (this.presenting) this.setPresenting(false);
  }

  /** The maps take the height that the window has left: side by side, or stacked where that makes them larger. */
  refit() {
    const { root, presenting, sides } = this;
    if (!this.screen || !root.isConnected) return;
    const width = root.clientWidth;
    const shape = `${width} ${innerHeight} ${root.dataset.alone}`;
    if (shape !== this.shape) this.head.fit(true);
    this.shape = shape;
    const alone = sides.find((side) => side.name === root.dataset.alone);
    const scrolled = (presenting ? root : root.closest('[data-testid="stMain"]'))?.scrollTop ?? 0;
    const { holder, top: heading } = alone ?? sides[0];
    const left = innerHeight - holder.getBoundingClientRect().top - scrolled - (presenting ? ROOM_PX.edge : ROOM_PX.legend);
    let room = presenting ? Math.max(left, ROOM_PX.leastPresenting) : Math.min(Math.max(left, ROOM_PX.least), ROOM_PX.most);
    const [narrow, { aspect }] = [width < NARROW_PX, this.group];
    const halved = (room - heading.offsetHeight - ROOM_PX.gap) / 2;
    const wide = !alone && Math.min(width, halved * aspect) > 1.1 * Math.min(width / 2, room * aspect);
    if (narrow || wide) room = narrow ? 0.8 * innerHeight : halved;
    root.dataset.stacked = narrow || wide;
    root.style.setProperty("--cc-room", `${Math.floor(room)}px`);
    root.style.setProperty("--cc-across", `${Math.floor(room * aspect)}px`);
  }

  restyle() {
    for (const side of this.sides) side.view?.restyle();
  }

  destroy() {
    document.removeEventListener("keydown", this.onKey);
    this.observer.disconnect();
    this.connection.close();
    this.client.connect(null);
    this.group.members.delete(this);
    document.body.classList.remove("cc-presenting");
    for (const part of [this.toolbar, this.sliders, ...this.sides]) part.destroy();
  }
}
