// Sliders that update the maps live, each with a box for an exact value.
import { HeldArrows } from "./arrows.js";
import { element } from "./plotting.js";

const SLIP_PX = 8;

export class Sliders {
  all = [];

  constructor(parent, group) {
    Object.assign(this, { root: element("div", "cc-sliders", parent), group });
    group.members.add(this);
  }

  show(settings, pending) {
    this.root.hidden = !settings.length;
    if (String(settings.map(({ name }) => name)) !== String(this.all.map(({ name }) => name))) {
      this.root.replaceChildren();
      this.all = settings.map((setting) => new Slider(this.root, this.group, setting));
    }
    settings.forEach((setting, at) => {
      const waiting = pending.findLast(({ action, name }) => action === "set" && name === setting.name);
      this.all[at].show({ ...setting, value: waiting?.value ?? setting.value });
    });
  }

  cancel() {
    for (const slider of this.all) slider.cancel();
  }

  destroy() {
    this.group.members.delete(this);
  }
}

class Slider {
  constructor(parent, group, { name, label, help }) {
    Object.assign(this, { group, name });
    const root = element("div", "cc-slider", parent);
    const caption = Object.assign(element("label", "", root), { title: help });
    element("span", "", caption, label);
    this.box = Object.assign(element("input", "", caption), { type: "number", ariaLabel: label, ariaDescription: help });
    this.range = Object.assign(element("input", "", root), { type: "range", ariaLabel: label });
    for (const input of [this.box, this.range]) {
      // A held key fires "change" at each repeat, but only its release ends the gesture.
      const keys = input === this.box ? /^Arrow(Up|Down)/ : /^(Arrow|Page)/;
      const arrows = new HeldArrows(input, () => this.release(input), keys);
      input.oninput = () => (input === this.box && !arrows.anyDown ? (this.typing = true) : this.move(input));
      input.onchange = () => arrows.anyDown || this.set(this.cancelled ? this.value : this.read(input));
    }
    this.box.onblur = () => this.typing && this.set(this.read(this.box));
    this.box.addEventListener("keydown", ({ key }) => key === "Escape" && !this.held && this.set(this.value));
    // Letting go where the drag began fires no "change".
    this.range.onpointerup = this.range.ontouchend = this.range.onblur = () => setTimeout(() => this.release(this.range));
    this.range.onpointerdown = ({ pointerType, clientX, clientY }) => (this.touch = pointerType === "touch" ? { clientX, clientY } : null);
    this.range.onpointermove = (event) => this.followTouch(event);
    this.range.onpointercancel = () => this.touch && (this.touch.scrolls = true);
  }

  /** A touch counts as a drag of the slider only once it has gone sideways. Until then it may be a scroll. */
  followTouch({ clientX, clientY }) {
    const { touch } = this;
    if (!touch) return;
    const [across, down] = [Math.abs(clientX - touch.clientX), Math.abs(clientY - touch.clientY)];
    if (Math.max(across, down) <= SLIP_PX) return;
    if (across > down && !touch.scrolls) this.touch = null;
    else touch.scrolls = true;
  }

  /** Update the slider. An offline file has only some `values`, and the slider then steps through those. */
  show({ value, span, values, limits: [min, max] }) {
    Object.assign(this, { value, values });
    if (!this.held) this.showValue(value, values ? { min: 0, max: values.length - 1, step: 1 } : span);
    if (!this.held && !this.typing) Object.assign(this.box, { min, max, step: Number.isInteger(span.step) ? "any" : span.step, value });
  }

  showValue(value, span = {}) {
    const place = this.values?.indexOf(value) ?? value;
    const { min, max } = Object.assign(this.range, span, { value: place, ariaValueText: this.values ? value : null });
    this.range.style.setProperty("--cc-share", `${Math.min(100, (100 * (place - min)) / (max - min))}%`);
  }

  /** Return the value that the box or the slider stands for. */
  read(input) {
    const [{ values, value }, given] = [this, input.valueAsNumber];
    if (!values || Number.isNaN(given)) return given;
    if (input === this.range) return values[given];
    // A typed value goes to the nearest stored one, and a step of the arrows to the next.
    const candidates = values.filter((each) => Math.sign(each - value) === Math.sign(given - value));
    return candidates.toSorted((one, other) => Math.abs(one - given) - Math.abs(other - given))[0] ?? value;
  }

  move(input) {
    if (this.touch) this.touch.tapped = this.read(input);
    const ignored = this.cancelled || this.touch;
    this.showValue((this.box.value = ignored ? this.value : this.read(input)));
    if (ignored) return;
    this.held = true;
    this.group.hold({ action: "set", name: this.name, value: this.read(input) });
  }

  release(input) {
    const { touch } = this;
    [this.cancelled, this.touch] = [false, null];
    if (this.held) this.set(this.read(input));
    else if (touch && !touch.scrolls) this.set(touch.tapped);
  }

  /** Send a new value. If it is invalid, the server says why, and its reply restores the old value. */
  set(value) {
    const { group, name, held } = this;
    this.held = this.typing = false;
    if (Number.isFinite(value) && value !== this.value) group.push({ action: "set", name, value: (this.value = value) });
    this.showValue((this.box.value = this.value));
    if (held) group.hold(null);
  }

  cancel() {
    if (!this.held) return;
    this.cancelled = true;
    this.set(this.value);
  }
}
