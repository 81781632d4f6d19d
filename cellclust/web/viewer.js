// The maps without a server, as report/standalone.py writes them. The viewer answers the client's messages
// from what the file has stored, as a workspace would.
import { labelAt } from "./cells.js";
import { ComparisonView } from "./comparison.js";
import { groupOf } from "./group.js";
import { patched } from "./patch.js";
import { watchSize } from "./plotting.js";
import { samePoint } from "./points.js";

const GROUP = "viewer";
const HEIGHT_IN_FRAME_PX = 700;
const NOT_STORED = { title: "Too many points to inspect here", lines: ["Hover over one, or click a cluster."], traces: [] };

export async function view(root, packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Viewer(root, await new Response(stream).json());
}

class Viewer {
  answers = {};
  #parsed = new Map();
  #version = 0;

  constructor(root, { scenes, pool }) {
    const group = groupOf(GROUP);
    Object.assign(this, { pool, group, scene: scenes[0] });
    this.layer = this.part(this.scene.screen).tools.layer;
    const heightOf = () => (parent === window ? innerHeight - root.offsetTop : HEIGHT_IN_FRAME_PX);
    root.replaceChildren();
    this.comparison = new ComparisonView(root, GROUP, heightOf);
    group.members.add(this);
    group.client.meet(GROUP);
    group.client.connect(this);
    group.client.refresh();
    document.addEventListener("keydown", ({ key }) => key === "Escape" && group.dismiss());
    addEventListener("resize", () => this.comparison.refit());
    watchSize(document.body, () => this.fitFrame());
  }

  part(number) {
    if (!this.#parsed.has(number)) this.#parsed.set(number, JSON.parse(this.pool[number]));
    return this.#parsed.get(number);
  }

  /** Answer a message of the client. */
  send({ id, client, workspace, gestures, hovered }) {
    for (const gesture of gestures) this.apply(gesture);
    const reply = { id, client, workspace, seen: gestures.at(-1)?.number ?? 0, progress: {}, screen: [] };
    if (gestures.length || !this.#version) [reply.screen, this.#version] = [[[[], this.screen()]], this.#version + 1];
    if (hovered) {
      const facts = Object.entries(this.part(this.scene.facts)).map(([side, own]) => [side, own[hovered[0]][hovered[1]]]);
      reply.hovered = { point: hovered, facts: Object.fromEntries(facts) };
    }
    queueMicrotask(() => this.group.client.receive({ ...reply, version: this.#version }));
  }

  screen() {
    const lit = Object.entries(this.answers).map(([side, answer]) => [["sides", side, "lit"], answer]);
    return patched(this.part(this.scene.screen), [...this.part(this.scene.layers[this.layer]), ...lit]);
  }

  apply(gesture) {
    if (gesture.action === "layer") this.layer = gesture.layer;
    if (gesture.action === "inspect") this.answers = gesture.kind === "nothing" ? {} : this.inspected(gesture);
  }

  inspected(gesture) {
    const { kind, side } = gesture;
    const { view: map } = this.comparison.sides.find(({ name }) => name === side);
    if (kind === "land") return this.part(this.scene.clusters)[side][labelAt(map.figure.territories, gesture)] ?? {};
    const { trace, at } = map.points.find((point) => samePoint(point, gesture));
    return this.part(this.scene.points)[kind]?.[trace.rows[at]] ?? { [side]: NOT_STORED };
  }

  replyArrived() {
    this.comparison.show(this.group.client, true);
    this.fitFrame();
  }

  /** Set the height of a notebook's frame. A frame on someone's own page has the height that they gave it. */
  fitFrame() {
    if (frameElement?.srcdoc) frameElement.style.height = `${document.body.offsetHeight + 2}px`;
  }
}
