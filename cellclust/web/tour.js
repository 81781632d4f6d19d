// The bar below a tour's scenes, and the keys and swipes that change the scene.
// The app and the offline file both use it. A screen is a scene if it has a `tour`.
import { Merges } from "./merges.js";
import { button, element, write } from "./plotting.js";
import { crossfade, sceneStep, swipeStep } from "./scene-change.js";

export class TourBar {
  /** The visitor's own tool, zoom and enlarged map, while a tour is shown. */
  #before = null;

  /** `canLeave` is false if there is nothing to go back to, as in an offline file. */
  constructor(parent, comparison, canLeave) {
    const { group } = comparison;
    const root = Object.assign(element("nav", "cc-tour", parent), { ariaLabel: "Tour", hidden: true });
    Object.assign(this, { root, parent, comparison, group, canLeave });
    const steps = element("div", "cc-steps", root);
    this.back = Object.assign(button(steps, "←", "Previous scene (Page Up)", () => this.go(-1)), { ariaLabel: "Previous scene" });
    this.place = Object.assign(element("span", "", steps), { role: "status" });
    this.next = Object.assign(button(steps, "→", "Next scene (Page Down)", () => this.go(1)), { ariaLabel: "Next scene" });
    this.finish = button(steps, "Try it yourself", "", () => this.leave());
    for (const control of [this.next, this.finish]) control.classList.add("cc-primary");
    this.extras = element("div", "cc-extras", root);
    this.merges = new Merges(this.extras, comparison);
    this.restore = button(this.extras, "Restore scene", "Take back the changes to this scene", () => group.push({ action: "restore" }));
    // It says, for one, that the users round uploaded sites are generated.
    this.census = element("small", "cc-scene-census", this.extras);
    this.sliders = element("div", "cc-tour-slider", root);
    this.exit = Object.assign(button(root, "Leave", "Back to your own work (Esc)", () => this.leave()), { hidden: !canLeave });

    this.listening = new AbortController();
    // Capturing lets the keys of a presenter's remote work even while the slider or a map has the focus.
    const options = { capture: true, signal: this.listening.signal };
    addEventListener("keydown", (event) => this.keyPressed(event), options);
    parent.addEventListener("pointerdown", (event) => (this.touch = event.pointerType === "touch" ? event : null), options);
    parent.addEventListener("pointerup", (event) => this.touchEnded(event), options);
  }

  get height() {
    return this.root.offsetHeight;
  }

  /** Show a screen by calling `draw`. If the scene has changed, run the transition before and after that call. */
  show(screen, draw) {
    const { tour, scene } = screen;
    const { comparison, group } = this;
    const changed = tour?.name !== this.tour?.name || tour?.number !== this.tour?.number;
    if (changed) crossfade(comparison.root);
    if (changed && tour) this.#before ??= { tool: group.tool, view: group.view, enlarged: comparison.enlarged };
    this.tour = tour;
    this.root.hidden = !tour;
    this.parent.dataset.tour = tour?.name ?? "";
    this.merges.stopUnless(!changed && scene?.frames);
    if (tour) this.showControls(tour, scene);
    write(this.census, tour?.name === "own" ? screen.census : "");
    if (changed) comparison.enterScene(tour ? this.sliders : null);
    draw(changed);
    this.merges.show(scene, changed);
    if (changed && tour) this.arrive(scene);
    else if (changed) this.comeBack();
  }

  showControls({ name, number, count }, scene) {
    write(this.place, `${number} of ${count}`);
    this.back.disabled = number === 1;
    this.next.disabled = number === count;
    this.next.hidden = number === count && name === "intro" && this.canLeave;
    this.finish.hidden = !this.next.hidden;
    this.restore.hidden = !scene.changed;
  }

  arrive({ zoom }) {
    if (zoom && this.group.frame) this.group.look(...zoom);
    else this.group.fit();
    (this.canLeave ? this.parent : window).scrollTo(0, 0);
  }

  comeBack() {
    const [{ tool, view, enlarged }, { comparison, group }] = [this.#before, this];
    this.#before = null;
    // A tour that was opened by a link has no earlier view to go back to.
    if (!view) return;
    comparison.toolbar.choose(tool);
    group.look(view.x, view.y, view.span);
    if (enlarged) comparison.enlarge(enlarged);
  }

  go(step) {
    const { group, tour } = this;
    const from = group.client.pending.findLast(({ action }) => action === "scene")?.index ?? tour.number;
    if (from + step < 1 || from + step > tour.count) return;
    group.tell("cancel");
    group.push({ action: "scene", index: from + step });
  }

  leave() {
    this.group.push({ action: "tour", name: "" });
  }

  keyPressed(event) {
    const step = this.tour && sceneStep(event);
    if (!step) return;
    event.preventDefault();
    event.stopPropagation();
    this.go(step);
  }

  touchEnded(end) {
    const { touch, tour, group } = this;
    if (!tour || !touch || touch.target.closest('input, .cc-map[data-zoomed="true"], .cc-scroll')) return;
    const step = swipeStep(touch, end, Boolean(group.client.held));
    if (!step) return;
    group.tell("cancel");
    this.go(step);
  }

  destroy() {
    this.listening.abort();
    this.merges.destroy();
  }
}
