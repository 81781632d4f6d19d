// The tools for Compare's maps.
import { button, element } from "./plotting.js";
import { Tiles } from "./street.js";

const TOOLS = {
  inspect: ["Inspect", "Click a cluster, a station or a user to learn about it. Nothing changes."],
  stations: ["Add station", "Click a map to add a station. Drag a point to move it."],
  users: ["Add user", "Click a map to add a user. Drag a point to move it."],
  move: ["Move", "Drag a point with the mouse or a finger. A click changes nothing."],
  delete: ["Delete", "Click a point to delete it."],
  paint: ["Paint", "Make clusters of your own, by moving stations between them."],
};

export class Toolbar {
  constructor(root, group) {
    Object.assign(this, { root, group });
    Object.assign(root, { role: "toolbar", ariaLabel: "Map tools" });
    const tools = element("div", "cc-joined", root);
    this.tools = Object.entries(TOOLS).map(([tool, [text, title]]) =>
      Object.assign(button(tools, text, title, () => this.choose(tool)), { value: tool }),
    );
    const actions = element("div", "cc-joined", root);
    const action = (name, text, title) => button(actions, text, title, () => this.group.push({ action: name }));
    this.undo = action("undo", "Undo", "Take back the last change (Ctrl+Z)");
    this.redo = action("redo", "Redo", "Make that change again (Ctrl+Shift+Z)");
    this.clear = action("clear", "Clear", "Remove every station and user");
    this.clear.classList.add("cc-clear");

    this.layers = element("label", "cc-layers", root);
    element("span", "", this.layers, "Colour by");
    this.layer = Object.assign(element("select", "cc-button", this.layers), { ariaLabel: "Colour by" });
    this.layer.onchange = () => this.group.push({ action: "layer", layer: this.layer.value });
    this.street = element("div", "cc-switch", root);
    const label = element("label", "", this.street);
    this.switch = Object.assign(element("input", "", label), { type: "checkbox", role: "switch" });
    this.switch.onchange = () => this.showStreets(this.switch.checked);
    label.append("Street map");
    this.caution = element("small", "", this.street);

    this.onKey = (event) => {
      const typing = event.target.closest?.("input:not([type=checkbox], [type=range]), textarea, canvas:not(.cc-plot), [contenteditable]");
      const key = event.key?.toLowerCase();
      if (typing || !root.isConnected || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
      event.preventDefault();
      (key === "y" || event.shiftKey ? this.redo : this.undo).click();
    };
    document.addEventListener("keydown", this.onKey);
    this.group.members.add(this);
  }

  /** `opening` has the tool to start with, and a name for the network that it is meant for. */
  show(data, pending, presenting) {
    const { group } = this;
    const { editable, opening, empty, street } = (this.data = data);
    for (const control of [...this.tools.slice(1), this.clear]) control.disabled = !editable;
    if (opening.network !== group.network) Object.assign(group, { network: opening.network, tool: opening.tool, tiles: null });
    else if (!editable) group.tool = "inspect";
    else if (empty && !group.empty) group.tool = "stations";
    else if (group.presenting && !presenting) group.tool = opening.tool;
    // The tools are hidden then, so a click must change nothing.
    if (presenting) group.tool = opening.tool === "inspect" ? "inspect" : "move";
    Object.assign(group, { empty, presenting });
    this.layers.hidden = !editable;
    if (!this.layer.length) for (const [name, title] of Object.entries(data.layers)) this.layer.add(new Option(title, name));
    if (!pending.some(({ action }) => action === "layer")) this.layer.value = data.layer;
    this.street.hidden = !street;
    this.switch.disabled = Boolean(street?.problem);
    this.caution.textContent = street?.problem ?? `${street?.host} will learn the area that you view`;
    this.switch.ariaDescription = this.caution.textContent;
    this.choose(group.tool);
    this.pendingChanged();
  }

  choose(tool) {
    this.group.tool = tool;
    this.group.tell("toolChanged");
  }

  showStreets(on) {
    const { group } = this;
    group.tiles = on ? new Tiles(this.data.street, () => group.tell("viewChanged")) : null;
    group.tell("viewChanged");
  }

  toolChanged() {
    for (const tool of this.tools) tool.ariaPressed = tool.value === this.group.tool;
    this.switch.checked = Boolean(this.group.tiles);
  }

  pendingChanged() {
    const waiting = this.group.client.pending.some(({ action }) => !["inspect", "layer", "present", "run"].includes(action));
    this.undo.disabled = !this.data?.canUndo && !waiting;
    this.redo.disabled = !this.data?.canRedo && !waiting;
  }

  destroy() {
    document.removeEventListener("keydown", this.onKey);
    this.group.members.delete(this);
  }
}
