// The maps without a server, as report/standalone.py writes them. Inspect's answers come with the file.
import { labelAt } from "./cells.js";
import { groupOf } from "./group.js";
import { showLegend } from "./margins.js";
import { element, watchSize } from "./plotting.js";
import { samePoint } from "./points.js";
import { Side } from "./side.js";

const GROUP = "viewer";
const ROOM_PX = { least: 320, inFrame: 520, around: 230 };
const NARROW_PX = 560;
const UNASKED = { title: "Too many points to inspect here", lines: ["Hover over one, or click a cluster."], traces: [] };

export async function view(root, packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Viewer(root, await new Response(stream).json());
}

class Viewer {
  answers = {};

  constructor(root, content) {
    const group = groupOf(GROUP);
    Object.assign(this, { root, content, group });
    const [bar, sides] = [element("div", "cc-toolbar"), element("div", "cc-sides")];
    this.legend = element("p", "cc-legend");
    root.lastElementChild.before(bar, sides, this.legend);
    element("small", "", bar, "Click a cluster, a station or a user to learn about it. Ctrl and the wheel zoom.");
    const label = element("label", "cc-layers", bar, "Colour by");
    this.layer = Object.assign(element("select", "cc-button", label), { ariaLabel: "Colour by", onchange: () => this.draw() });
    for (const [name, { title }] of Object.entries(content.layers)) this.layer.add(new Option(title, name));
    this.layer.value = content.layer;
    this.sides = Object.keys(content.sides).map((name) => new Side(sides, name, GROUP));
    group.client.meet(GROUP);
    group.client.connect(this);
    document.addEventListener("keydown", ({ key }) => key === "Escape" && group.dismiss());
    this.draw();
    this.refit();
    watchSize(document.body, () => requestAnimationFrame(() => this.refit()));
  }

  trace(number) {
    return JSON.parse(this.content.traces[number]);
  }

  /** Return a layer's figure, which is unpacked when it is first shown. */
  figure(layer, side) {
    const { data, ...rest } = layer.figures[side];
    return ((layer.unpacked ??= {})[side] ??= { ...rest, facts: this.content.sides[side].facts, data: data.map((number) => this.trace(number)) });
  }

  draw() {
    const { content, answers } = this;
    const layer = content.layers[this.layer.value];
    const screen = { sides: {}, methods: {}, shared: content.shared, tool: "inspect" };
    for (const [side, own] of Object.entries(content.sides)) {
      const lit = answers[side];
      const spotlight = lit?.spotlight === undefined ? null : this.trace(lit.spotlight);
      screen.methods[side] = own.names;
      screen.sides[side] = {
        ...own,
        method: side,
        unasked: "",
        map: this.figure(layer, side),
        lit: lit && { ...lit, traces: lit.traces.map((number) => this.trace(number)), spotlight },
      };
    }
    for (const side of this.sides) side.show({ screen });
    showLegend(this.legend, layer);
  }

  /** Answer the client's message, as a server would. */
  send({ id, client, workspace, gestures }) {
    const gesture = gestures.at(-1);
    const { kind, side, number } = gesture;
    const { points, sides } = this.content;
    if (kind === "nothing") this.answers = {};
    else if (kind !== "land") this.answers = points.find((point) => samePoint(point, gesture))?.answers ?? { [side]: UNASKED };
    else this.answers = sides[side].clusters[labelAt(this.sides.find(({ name }) => name === side).view.figure.territories, gesture)] ?? {};
    queueMicrotask(() => {
      this.draw();
      this.group.client.receive({ id, client, workspace, seen: number });
    });
  }

  refit() {
    const { root, group, sides } = this;
    const room = parent === window ? Math.max(ROOM_PX.least, innerHeight - ROOM_PX.around) : ROOM_PX.inFrame;
    root.dataset.stacked = sides.length < 2 || root.clientWidth < NARROW_PX;
    root.style.setProperty("--cc-room", `${room}px`);
    root.style.setProperty("--cc-across", `${Math.floor(room * group.aspect)}px`);
    // Only a notebook's frame: one on someone's own page has the height that they gave it.
    if (frameElement?.srcdoc) frameElement.style.height = `${document.body.offsetHeight + 2}px`;
  }
}
