// Plays frames on maps and charts.
import { ChartView } from "./chart.js";
import { expanded } from "./figure.js";
import { MapView } from "./map.js";
import { button, element, themeOf, themed } from "./plotting.js";

const SPEEDS = [0.5, 1, 2, 4];
/** The position of each player, so that it can continue when it comes back to the page. */
const places = new Map();

export class PlayerView {
  index = 0;
  panels = [];

  constructor(root, data) {
    this.root = root;
    this.key = data.key;
    const bar = element("div", "cc-controls", root);
    const buttons = element("div", "cc-joined", bar);
    button(buttons, "Reset", "Back to the start", () => this.seek(0));
    button(buttons, "Back", "One step back", () => this.seek(this.index - 1));
    this.toggle = button(buttons, "Play", "Play or pause", () => (this.timer ? this.pause() : this.play()));
    this.toggle.classList.add("cc-primary");
    button(buttons, "Step", "One step on", () => this.seek(this.index + 1));
    button(buttons, "End", "To the last step", () => this.seek(this.last));
    this.scrubber = element("input", "", bar);
    Object.assign(this.scrubber, { type: "range", min: 0, value: 0, ariaLabel: "Step" });
    this.scrubber.oninput = () => this.seek(Number(this.scrubber.value));
    this.speed = Object.assign(element("select", "cc-button", bar), { ariaLabel: "Playing speed" });
    for (const speed of SPEEDS) this.speed.add(new Option(`${speed}×`, speed, false, speed === 1));
    this.caption = element("p", "cc-caption", root);
    this.stage = element("div", "cc-stage", root);
  }

  update(data) {
    if (data.spec === this.spec) return;
    this.spec = data.spec;
    this.story = data.story ?? data.spec;
    const place = places.get(this.key);
    this.pause();
    this.index = place?.story === this.story ? place.index : 0;
    this.restyle();
  }

  restyle() {
    this.film = themed(this.spec, themeOf(this.root));
    this.scrubber.max = this.last;
    for (const { view } of this.panels) view.destroy();
    this.stage.replaceChildren();
    const [maps, charts] = [element("div", "cc-maps", this.stage), element("div", "cc-charts", this.stage)];
    this.panels = this.film.panels.map((panel) => {
      const isMap = Boolean(panel.figure.frame);
      const box = element("div", "", isMap ? maps : charts);
      const title = element("div", "cc-title", box);
      const root = element("div", isMap ? "cc-map" : "cc-chart", box);
      if (!isMap) root.style.height = `${panel.height}px`;
      return { ...panel, title, view: isMap ? new MapView(root, { group: this.key }) : new ChartView(root, {}) };
    });
    this.stage.dataset.maps = maps.children.length;
    this.showFrame();
  }

  get last() {
    return this.film.captions.length - 1;
  }

  showFrame() {
    const { index, film } = this;
    places.set(this.key, { story: this.story, index });
    this.root.dataset.frame = this.scrubber.value = index;
    this.caption.textContent = film.captions[index];
    for (const { view, figure, frames, cursor, titles, title } of this.panels) {
      title.textContent = titles[index] ?? "";
      const traces = (frames[index] ?? []).map((place) => film.pool[place]);
      const whole = { ...figure, data: [...traces, ...figure.data] };
      if (frames.length || !view.figure) view.show(figure.frame ? expanded(whole, film.shared) : whole);
      if (cursor.length) view.pointAt(cursor[index]);
    }
  }

  seek(index) {
    this.pause();
    this.index = Math.max(0, Math.min(this.last, index));
    this.showFrame();
  }

  play() {
    this.toggle.textContent = "Pause";
    const advance = () => {
      const started = performance.now();
      this.index = this.index >= this.last ? 0 : this.index + 1;
      this.showFrame();
      if (this.index >= this.last) return this.pause();
      const left = this.film.pace / Number(this.speed.value) - (performance.now() - started);
      this.timer = setTimeout(advance, Math.max(left, 10));
    };
    advance();
  }

  pause() {
    clearTimeout(this.timer);
    this.timer = 0;
    this.toggle.textContent = "Play";
  }

  destroy() {
    this.pause();
    for (const { view } of this.panels) view.destroy();
  }
}
