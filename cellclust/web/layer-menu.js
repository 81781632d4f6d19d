// The menu that chooses what the maps show: one layer, the clusters' numbers, and the street map.
import { element } from "./plotting.js";
import { Tiles } from "./street.js";

const MARGIN_PX = 8;

function choice(parent, text, properties) {
  const label = element("label", "", parent);
  const input = Object.assign(element("input", "", label), properties);
  label.append(text);
  return input;
}

export class LayerMenu {
  constructor(parent, group, opener) {
    const root = Object.assign(element("div", "cc-menu", parent), { popover: "auto", role: "dialog", ariaLabel: "Layers" });
    Object.assign(this, { root, group });
    opener.popoverTargetElement = root;
    root.addEventListener("toggle", () => this.placeBeside(opener));
    this.layers = Object.assign(element("div", "", root), { role: "radiogroup", ariaLabel: "What the maps show" });
    element("hr", "", root);
    this.numbers = choice(root, "Cluster numbers", { type: "checkbox", onchange: () => this.showNumbers(this.numbers.checked) });
    this.street = element("div", "", root);
    this.switch = choice(this.street, "Street map", { type: "checkbox", onchange: () => this.showStreets(this.switch.checked) });
    this.caution = element("small", "", this.street);
  }

  placeBeside(opener) {
    const { root } = this;
    const box = opener.getBoundingClientRect();
    const within = (start, size, limit) => Math.max(MARGIN_PX, Math.min(start, limit - size - MARGIN_PX));
    root.style.left = `${within(box.left + (box.width - root.offsetWidth) / 2, root.offsetWidth, innerWidth)}px`;
    root.style.top = `${within(box.top - root.offsetHeight - 4, root.offsetHeight, innerHeight)}px`;
  }

  show({ layers, layer, street }, pending) {
    this.source = street;
    if (String(Object.keys(layers)) !== String(this.radios?.map(({ value }) => value))) {
      this.layers.replaceChildren();
      const onchange = ({ target }) => this.group.push({ action: "layer", layer: target.value });
      // A click closes the menu. The arrow keys also fire a click, without a pointer, and must leave it open.
      const onclick = ({ detail }) => detail > 0 && this.root.hidePopover();
      this.radios = Object.entries(layers).map(([value, title]) => choice(this.layers, title, { type: "radio", name: "cc-layer", value, onchange, onclick }));
    }
    if (!pending.some(({ action }) => action === "layer")) for (const radio of this.radios) radio.checked = radio.value === layer;
    this.street.hidden = !street;
    this.switch.disabled = Boolean(street?.problem);
    this.switch.ariaDescription = this.caution.textContent = street?.problem ?? `${street?.host} will learn the area that you view`;
  }

  showSwitches() {
    this.switch.checked = Boolean(this.group.tiles);
    this.numbers.checked = this.group.numbered;
  }

  showNumbers(on) {
    this.group.numbered = on;
    this.group.tell("viewChanged");
  }

  showStreets(on) {
    const { group } = this;
    group.tiles = on ? new Tiles(this.source, () => group.tell("viewChanged")) : null;
    group.tell("viewChanged");
  }
}
