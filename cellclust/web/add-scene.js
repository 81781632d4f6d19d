// The dialog that adds the current view to the visitor's own tour.
import { button, element } from "./plotting.js";

const LONGEST = { title: 100, caption: 300 };

export class AddScene {
  constructor(parent, group) {
    this.group = group;
    this.dialog = Object.assign(element("dialog", "cc-dialog", parent), { ariaLabel: "Add to my tour", role: "dialog" });
    const form = Object.assign(element("form", "", this.dialog), { method: "dialog", onsubmit: () => this.add() });
    element("h2", "", form, "Add this view to your tour");
    const field = (name, tag, text) => Object.assign(element(tag, "", element("label", "", form, text)), { maxLength: LONGEST[name] });
    this.title = Object.assign(field("title", "input", "Title"), { required: true });
    this.caption = field("caption", "textarea", "Caption (optional)");
    const buttons = element("div", "cc-actions", form);
    button(buttons, "Cancel", "", () => this.dialog.close());
    Object.assign(button(buttons, "Add scene", "", null), { type: "submit" }).classList.add("cc-primary");
  }

  open() {
    this.dialog.showModal();
  }

  add() {
    const { group, title, caption } = this;
    const { view } = group;
    const zoom = view && view.span < group.wholeSpan ? [view.x, view.y, view.span] : null;
    group.push({ action: "add scene", value: { title: title.value, caption: caption.value, zoom } });
    title.value = caption.value = "";
  }
}
