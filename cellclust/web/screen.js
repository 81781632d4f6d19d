// The Compare page: a comparison and the four questions, connected to a workspace.
import { AddScene } from "./add-scene.js";
import { ComparisonView } from "./comparison.js";
import { ScreenConnection } from "./connection.js";
import { groupOf } from "./group.js";
import { button } from "./plotting.js";
import { Questions } from "./questions.js";
import { TourBar } from "./tour.js";

export class ScreenView {
  constructor(root, data) {
    const group = (this.group = groupOf(data.group));
    this.root = root;
    this.client = group.client;
    this.connection = new ScreenConnection(this.client, () => this.connectionChanged());
    const comparison = (this.comparison = new ComparisonView(root, data.group, () => this.heightLeft()));
    button(comparison.actions, "Take the tour", "", () => group.push({ action: "tour", name: "intro" })).classList.add("cc-primary", "cc-take-tour");
    this.present = button(comparison.actions, "Present", "", () => this.setPresenting(!group.presenting));
    this.questions = new Questions(root, data.group, () => this.scroller?.scrollTo({ top: 0, behavior: "smooth" }));
    button(comparison.footer.line, "What do users get? ↓", "", () => this.questions.scrollTo("users")).className = "cc-jump";
    this.tour = new TourBar(root, comparison, true);
    const addScene = new AddScene(root, group);
    button(comparison.footer.legendLine, "Add to my tour", "Save this view as a scene", () => addScene.open()).classList.add("cc-add-scene");
    this.onKey = (event) => event.key === "Escape" && this.escape(event);
    document.addEventListener("keydown", this.onKey);
    group.members.add(this);
    this.connectionChanged();
  }

  update(data, setStateValue) {
    this.connection.update(data, setStateValue);
    this.pendingChanged();
  }

  connectionChanged() {
    this.root.dataset.live = this.connection.live;
  }

  replyArrived(reply) {
    const patch = reply.screen;
    const { client, comparison } = this;
    const { screen, progress, held } = client;
    if (!screen) return;
    if (screen !== this.screen) this.draw(!this.editing && !held);
    else if (patch && !client.preview) comparison.show(client, false);
    else comparison.showResults(client);
    for (const side of comparison.sides) if (progress[side.name]) side.showProgress(...progress[side.name]);
    if (!patch) return;
    if (!held && !screen.tour) this.questions.show(screen, progress);
    this.connection.tellHost(reply);
  }

  /** Draw a new screen. `unedited` says that it does not come from one of the visitor's edits on the maps. */
  draw(unedited) {
    const { screen } = this.client;
    const before = this.screen;
    this.screen = screen;
    const turned = screen.present !== before?.present;
    if (turned) this.turn(screen.present);
    this.root.dataset.drawn = true;
    // A presenter cannot scroll, so there the maps always make room for a warning.
    const mayMove = turned || screen.present || (unedited && screen.shared !== before.shared) || screen.tools.network !== before.tools.network;
    this.tour.show(screen, (changed) => this.comparison.show(this.client, changed || mayMove));
  }

  heldChanged() {
    this.root.dataset.dragging = Boolean(this.client.held);
    if (!this.client.held && this.screen) this.comparison.showResults(this.client);
  }

  pendingChanged() {
    const { pending, settled } = this.client;
    this.editing = pending.length > 0;
    // Copy link and the downloads wait for this.
    this.root.dataset.settled = settled;
  }

  setPresenting(value) {
    this.group.push({ action: "present", value });
  }

  turn(presenting) {
    this.root.dataset.present = this.group.presenting = presenting;
    document.body.classList.toggle("cc-presenting", presenting);
    this.present.textContent = presenting ? "Leave" : "Present";
    this.present.title = presenting ? "Back to the whole page (Esc)" : "Show only the maps and their controls, large";
  }

  /**
   * Handle Esc by ending the first of these that is active: a drag, a menu, an Inspect answer, an enlarged map, the
   * tour, or the presentation.
   */
  escape({ target }) {
    const { group, comparison } = this;
    if (group.client.held) return group.tell("cancel");
    const elsewhere = target.closest?.("input:not([type=range], [type=checkbox], [type=radio]), textarea, [role=dialog]:not([popover])");
    if (elsewhere || this.root.querySelector(":popover-open") || group.dismiss()) return;
    if (comparison.enlarged) comparison.enlarge(comparison.enlarged);
    else if (this.screen?.tour) this.tour.leave();
    else if (group.presenting) this.setPresenting(false);
  }

  get scroller() {
    return this.group.presenting ? this.root : this.root.closest('[data-testid="stMain"]');
  }

  /** Return the height from the comparison's top to the bottom of the window, when the page is not scrolled. */
  heightLeft() {
    return innerHeight - this.comparison.root.getBoundingClientRect().top - (this.scroller?.scrollTop ?? 0) - this.tour.height;
  }

  refit() {
    this.comparison.refit();
  }

  restyle() {
    this.comparison.restyle();
    this.questions.restyle();
  }

  destroy() {
    document.removeEventListener("keydown", this.onKey);
    this.connection.end();
    this.group.members.delete(this);
    this.group.presenting = false;
    document.body.classList.remove("cc-presenting");
    this.comparison.destroy();
    this.questions.destroy();
    this.tour.destroy();
  }
}
