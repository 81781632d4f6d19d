// Plays dot-product's merges, from frames that Python has computed. Each frame is an M and a patch to the screen.
import { patched } from "./patch.js";
import { button, write } from "./plotting.js";
import { prefersStillness } from "./scene-change.js";

const FIRST_FRAME_MS = 1100;
const FRAME_MS = 75;

export class Merges {
  #timer = null;
  /** Whether to play as soon as the frames have arrived. */
  #due = false;

  constructor(parent, comparison) {
    this.comparison = comparison;
    this.button = button(parent, "", "", () => (this.#timer ? this.stop() : this.play()));
    comparison.group.members.add(this);
  }

  /** Update the button, and start playing if that is due. `entering` is true if the scene has just begun. */
  show(scene, entering) {
    this.frames = scene?.frames;
    this.#due = Boolean(scene?.merges) && (entering ? !prefersStillness() : this.#due);
    this.button.hidden = !scene?.merges;
    this.button.disabled = !this.frames;
    if (this.#due && this.frames) this.play();
    this.showButton();
  }

  showButton() {
    write(this.button, this.#timer ? "Skip the merges" : "Play the merges");
  }

  play() {
    const { comparison } = this;
    const { frames } = this;
    this.#due = false;
    comparison.group.dismiss();
    const show = (at) => {
      if (at === frames.length) return this.stop();
      const [count, patch] = frames[at];
      comparison.showFrame(patched(comparison.screen, patch), count);
      this.#timer = setTimeout(() => show(at + 1), at ? FRAME_MS : FIRST_FRAME_MS);
    };
    show(0);
    this.showButton();
  }

  stop() {
    this.#due = false;
    if (!this.#timer) return;
    clearTimeout(this.#timer);
    this.#timer = null;
    this.comparison.showFrame(null);
    this.showButton();
  }

  /** Stop if a new screen has other `frames` than those that are playing. */
  stopUnless(frames) {
    if (this.#timer && frames !== this.frames) this.stop();
  }

  /** Stop playing, because a drag or a click applies to the scene itself and not to a frame. */
  heldChanged() {
    this.stop();
  }

  pendingChanged() {
    if (this.comparison.group.client.pending.some(({ action, kind }) => action !== "scene" && kind !== "nothing")) this.stop();
  }

  destroy() {
    clearTimeout(this.#timer);
    this.comparison.group.members.delete(this);
  }
}
