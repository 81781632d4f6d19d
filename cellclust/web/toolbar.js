// The tools between the maps. They are outside the maps, so that they cover no point.
import { icon } from "./icons.js";
import { LayerMenu } from "./layer-menu.js";
import { zoomButtons } from "./margins.js";
import { button, element, write } from "./plotting.js";

const TOOLS = {
  inspect: ["Inspect, move", "Click a cluster, a station or a user to learn about it. Drag a point to move it."],
  move: ["Move", "Drag one of your points to move it."],
  stations: ["Add station", "Click a map to add a station."],
  users: ["Add user", "Click a map to add a user."],
  delete: ["Delete", "Click a point to delete it."],
  paint: ["Paint", "Make clusters of your own, by moving stations between them."],
};
const LOCKED_INSPECT = ["Inspect", "Click a cluster, a station or a user to learn about it. Nothing changes."];
const NOT_UNDONE = ["inspect", "layer", "present", "run", "ask", "tour", "scene", "add scene"];

function toolButton(parent, name, [text, title], onClick) {
  const made = button(parent, "", title, onClick);
  made.className = "cc-tool";
  made.append(icon(name));
  element("span", "", made, text);
  return Object.assign(made, { value: name, ariaLabel: text });
}

export class Toolbar {
  constructor(parent, group) {
    const root = Object.assign(element("div", "cc-tools", parent), { role: "toolbar", ariaLabel: "Map tools" });
    Object.assign(this, { root, group });
    this.modes = element("div", "cc-modes", root);
    this.tools = Object.entries(TOOLS).map(([tool, texts]) => toolButton(this.modes, tool, texts, () => this.choose(tool)));
    this.history = element("div", "cc-history", root);
    const action = (name, ...texts) => toolButton(this.history, name, texts, () => group.push({ action: name }));
    this.undo = action("undo", "Undo", "Take back the last change (Ctrl+Z)");
    this.redo = action("redo", "Redo", "Make that change again (Ctrl+Shift+Z)");
    this.viewing = element("div", "cc-viewing", root);
    this.menu = new LayerMenu(root, group, toolButton(this.viewing, "layers", ["Layers", "Choose what the maps show"], null));
    zoomButtons(this.viewing, group);

    this.onKey = (event) => {
      const typing = event.target.closest?.("input:not([type=checkbox], [type=range], [type=radio]), textarea, canvas:not(.cc-plot), [contenteditable]");
      const key = event.key?.toLowerCase();
      if (typing || !root.isConnected || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
      event.preventDefault();
      (key === "y" || event.shiftKey ? this.redo : this.undo).click();
    };
    document.addEventListener("keydown", this.onKey);
    group.members.add(this);
  }

  show(data, pending) {
    const { group } = this;
    const { editable, locked, network, lacks, offline = false } = (this.data = data);
    const [inspect, move] = this.tools;
    const [text, title] = locked ? LOCKED_INSPECT : TOOLS.inspect;
    write(inspect.lastChild, text);
    Object.assign(inspect, { title, ariaLabel: text });
    for (const control of this.tools.slice(1)) control.hidden = !editable || (control === move && !locked);
    this.root.dataset.hidden = Boolean(data.hidden);
    this.modes.hidden = this.history.hidden = offline || data.scene;
    this.viewing.hidden = !editable && !offline;
    if (network !== group.network) {
      Object.assign(group, { tool: lacks || "inspect", tiles: null });
      group.fit();
    } else if (lacks === "stations" && group.lacks !== lacks) group.tool = lacks;
    Object.assign(group, { network, lacks, locked, offline });
    this.menu.show(data, pending);
    this.choose(editable ? group.tool : "inspect");
    this.pendingChanged();
  }

  choose(tool) {
    this.group.tool = tool;
    this.group.tell("toolChanged");
  }

  toolChanged() {
    for (const tool of this.tools) tool.ariaPressed = tool.value === this.group.tool;
    this.menu.showSwitches();
  }

  pendingChanged() {
    const waiting = this.group.client.pending.some(({ action }) => !NOT_UNDONE.includes(action));
    this.undo.disabled = !this.data?.canUndo && !waiting;
    this.redo.disabled = !this.data?.canRedo && !waiting;
  }

  destroy() {
    document.removeEventListener("keydown", this.onKey);
    this.group.members.delete(this);
  }
}
