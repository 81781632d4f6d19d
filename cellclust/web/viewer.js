// The maps without a server, as report/standalone.py writes them. The viewer answers the client's messages
// from what the file has stored, as a workspace would.
import { labelAt } from "./cells.js";
import { ComparisonView } from "./comparison.js";
import { groupOf } from "./group.js";
import { patched } from "./patch.js";
import { button, element, watchSize, write } from "./plotting.js";
import { samePoint } from "./points.js";
import { Questions } from "./questions.js";
import { TourBar } from "./tour.js";

const GROUP = "viewer";
const HEIGHT_IN_FRAME_PX = 700;
const NEEDS_APP = "Dragging stations needs the app.";

export async function view(root, packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Viewer(root, await new Response(stream).json());
}

class Viewer {
  /** Like the socket, the viewer answers quickly enough for previews. */
  live = true;
  #parsed = new Map();
  #version = 0;

  constructor(root, file) {
    const group = groupOf(GROUP);
    Object.assign(this, { file, group });
    this.open(1);
    root.replaceChildren();
    const heightOf = () => (frameElement?.srcdoc ? HEIGHT_IN_FRAME_PX : innerHeight - this.comparison.root.offsetTop - this.tour.height);
    this.comparison = new ComparisonView(root, GROUP, heightOf);
    this.notes = element("p", "cc-notes", root);
    this.questions = new Questions(root, GROUP);
    this.tour = new TourBar(root, this.comparison, false);
    this.jump = button(this.tour.extras, "Four questions ↓", "", () => this.questions.scrollTo("typical"));
    element("small", "cc-needs-app", this.tour.extras, NEEDS_APP);
    group.members.add(this);
    group.client.meet(GROUP);
    group.client.connect(this);
    group.client.refresh();
    document.addEventListener("keydown", ({ key }) => key === "Escape" && (group.client.held ? group.tell("cancel") : group.dismiss()));
    addEventListener("resize", () => this.comparison.refit());
    watchSize(document.body, () => this.fitFrame());
  }

  /** Go to a scene, as it was saved. */
  open(number) {
    const scene = this.file.scenes[number - 1];
    Object.assign(this, { number, scene, m: scene.m, layer: scene.layer, selected: scene.selected });
    this.base = { ...this.part(scene.screen), shared: this.part(scene.shared) };
    this.counts = Object.keys(scene.variants).map(Number);
  }

  part(number) {
    if (!this.#parsed.has(number)) this.#parsed.set(number, JSON.parse(this.file.pool[number]));
    return this.#parsed.get(number);
  }

  /** Answer a message of the client. */
  send({ id, client, workspace, gestures, hovered, preview }) {
    for (const gesture of gestures) this.apply(gesture);
    const reply = { id, client, workspace, seen: gestures.at(-1)?.number ?? 0, progress: {} };
    if (preview) reply.preview = this.counts.includes(preview.value) ? this.changeTo(preview.value) : [];
    else if (gestures.length || !this.#version) [reply.screen, this.#version] = [[[[], this.screen()]], this.#version + 1];
    else reply.screen = [];
    if (hovered) {
      const stored = this.m === this.scene.m ? Object.entries(this.part(this.scene.facts)) : [];
      reply.hovered = { point: hovered, facts: Object.fromEntries(stored.map(([side, own]) => [side, own[hovered[0]]?.[hovered[1]]])) };
    }
    queueMicrotask(() => this.group.client.receive({ ...reply, version: this.#version }));
  }

  /** Return the maps and their text at `m`. A layer that is not stored there falls back to the scene's own. */
  contentAt(m) {
    const layers = this.scene.variants[m];
    return patched(this.base, this.part(layers[this.layer] ?? layers[this.scene.layer]));
  }

  /** Return a patch that turns any screen of this scene into that at `m`. */
  changeTo(m) {
    return Object.entries(this.contentAt(m)).map(([key, value]) => [[key], value]);
  }

  screen() {
    const { file, scene, counts, m, layer, number } = this;
    const layers = Object.fromEntries(Object.entries(file.layers).filter(([name]) => name in scene.variants[m]));
    const tools = { offline: true, locked: true, network: String(number), layers, layer, hidden: scene.facts === undefined };
    const slider = { ...file.slider, value: m, values: counts, span: { step: 1 }, limits: [counts[0], counts.at(-1)] };
    const merged = scene.merges ? counts.filter((count) => count > m).reverse() : null;
    const frames = merged?.map((count) => [count, this.changeTo(count)]);
    const lit = Object.entries(this.selected).map(([side, answer]) => [["sides", side, "lit"], answer]);
    return {
      ...patched(this.contentAt(m), lit),
      tools,
      sliders: counts.length > 1 ? [slider] : [],
      scene: { changed: m !== scene.m || layer !== scene.layer, zoom: scene.zoom, merges: scene.merges, frames },
      tour: file.tour ? { name: file.tour, number, count: file.scenes.length } : undefined,
    };
  }

  apply(gesture) {
    const { action } = gesture;
    if (action === "scene" || action === "restore") this.open(gesture.index ?? this.number);
    if (action === "layer") this.layer = gesture.layer;
    if (action === "set" && this.counts.includes(gesture.value)) [this.m, this.selected] = [gesture.value, {}];
    if (action === "inspect") this.selected = gesture.kind === "nothing" ? {} : this.inspected(gesture);
    if (!(this.layer in this.scene.variants[this.m])) this.layer = this.scene.layer;
  }

  /** Return the stored answer for a click. A point that has none gets that of its cluster. */
  inspected(gesture) {
    const [{ kind, side }, { scene, m }] = [gesture, this];
    const { view: map } = this.comparison.sides.find(({ name }) => name === side);
    const { territories, data } = map.figure;
    const { trace, at } = map.points.find((point) => samePoint(point, gesture)) ?? {};
    const label = trace ? trace.labels[at] : labelAt(territories, gesture);
    if (m === scene.m) return (trace && this.part(scene.points)[kind]?.[trace.rows[at]]) || (this.part(scene.clusters)[side][label] ?? {});
    if (!(label >= 0)) return {};
    const count = (name) => data.filter(({ meta }) => meta === name).flatMap(({ labels }) => labels).filter((each) => each === label).length;
    const outline = { type: "outline", side, label, line: { color: "$ink", width: 2.5 } };
    const lines = [`Stations: ${count("stations")}. Users: ${count("users")}.`, `This file has its rates only for M = ${scene.m}.`];
    return { [side]: { title: `Cluster ${territories.names?.[label] ?? label}`, lines, traces: [outline], spotlight: outline, at: [gesture.x, gesture.y] } };
  }

  replyArrived() {
    const { comparison, group: { client } } = this;
    if (client.screen === this.shown) return comparison.showResults(client);
    this.shown = client.screen;
    this.tour.show(client.screen, () => comparison.show(client, true));
    this.showAnswers();
    this.fitFrame();
  }

  heldChanged() {
    if (!this.group.client.held) this.comparison.showResults(this.group.client);
  }

  showAnswers() {
    const { scene, file, questions } = this;
    const stored = scene.answers !== undefined;
    questions.root.hidden = this.jump.hidden = !stored;
    if (stored) questions.show({ questions: file.questions, answers: this.part(scene.answers) }, {});
    const forOtherM = stored && this.m !== scene.m;
    questions.root.dataset.outdated = forOtherM;
    const sentences = [scene.notes, "Made with Cellclust.", NEEDS_APP, forOtherM ? `The answers below are for M = ${scene.m}.` : ""];
    write(this.notes, sentences.join(" ").trim());
  }

  /** Set the height of a notebook's frame. A frame on someone's own page has the height that they gave it. */
  fitFrame() {
    if (frameElement?.srcdoc) frameElement.style.height = `${document.body.offsetHeight + 2}px`;
  }
}
