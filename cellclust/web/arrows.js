// Makes held arrow keys behave like a drag: it begins with the first key, and ends when the last is released.
export class HeldArrows {
  #down = new Set();
  /** True from Esc until the keys are released, so that their repeats change nothing. */
  cancelled = false;

  /** Watch the keys on `target`. `onRelease` is also called if it loses the focus. */
  constructor(target, onRelease, keys = /^Arrow/) {
    const release = () => {
      this.#down.clear();
      onRelease();
      this.cancelled = false;
    };
    target.addEventListener("keydown", ({ key }) => keys.test(key) && this.#down.add(key));
    target.addEventListener("keyup", ({ key }) => this.#down.delete(key) && !this.#down.size && release());
    target.addEventListener("blur", () => this.#down.size && release());
  }

  get anyDown() {
    return this.#down.size > 0;
  }

  cancel() {
    this.cancelled = this.anyDown;
  }
}
