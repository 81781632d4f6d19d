// The tools for editing a group's maps.
import { groupOf } from "./group.js";
import { button, element } from "./plotting.js";

const TOOLS = {
  stations: ["Add station", "Click a map to add a station. Drag a point to move it."],
  users: ["Add user", "Click a map to add a user. Drag a point to move it."],
  move: ["Move", "Drag a point with the mouse or a finger. A click changes nothing."],
  delete: ["Delete", "Click a point to delete it."],
};

export class ToolbarView {
  constructor(root, data) {
    this.group = groupOf(data.group);
    Object.assign(root, { role: "toolbar", ariaLabel: "Edit the network" });
    const tools = element("div", "cc-joined", root);
    this.tools = Object.entries(TOOLS).map(([tool, [text, title]]) => {
      const choose = () => {
        this.group.tool = tool;
        this.group.tell("toolChanged");
      };
      return Object.assign(button(tools, text, title, choose), { value: tool });
    });
    const actions = element("div", "cc-joined", root);
    const action = (name, text, title) => button(actions, text, title, () => this.group.push({ action: name }));
    this.undo = action("undo", "Undo", "Take back the last change (Ctrl+Z)");
    this.redo = action("redo", "Redo", "Make that change again (Ctrl+Shift+Z)");
    this.clear = action("clear", "Clear", "Remove every station and user");
    this.onKey = (event) => {
      const typing = event.target.closest?.("input, textarea, canvas, [contenteditable]");
      const key = event.key?.toLowerCase();
      if (typing || !root.isConnected || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
      event.preventDefault();
      (key === "y" || event.shiftKey ? this.redo : this.undo).click();
    };
    document.addEventListener("keydown", this.onKey);
    this.root = root;
    this.group.members.add(this);
  }

  update(data, setStateValue) {
    this.data = data;
    // Without maps, as for a measured matrix, undo and redo leave from here.
    this.send = data.editable ? null : setStateValue;
    this.seen = this.group.seenIn(data);
    for (const control of [...this.tools, this.clear]) control.disabled = !data.editable;
    this.toolChanged();
    this.queueChanged();
    this.group.settle();
  }

  toolChanged() {
    for (const tool of this.tools) tool.ariaPressed = tool.value === this.group.tool;
  }

  queueChanged() {
    const waiting = this.group.queue.length > 0;
    this.undo.disabled = !this.data?.canUndo && !waiting;
    this.redo.disabled = !this.data?.canRedo && !waiting;
  }

  restyle() {}

  destroy() {
    document.removeEventListener("keydown", this.onKey);
    this.group.members.delete(this);
  }
}
