// The card that shows the Inspect tool's text over a map or a chart.
import { button, element } from "./plotting.js";

export class Card {
  constructor(parent, group) {
    this.root = Object.assign(element("div", "cc-card", parent), { role: "status", hidden: true });
    this.words = element("div", "", this.root);
    button(this.root, "×", "Close (Esc)", () => group.dismiss()).ariaLabel = "Close";
  }

  show(lit) {
    this.root.hidden = !lit;
    this.words.replaceChildren();
    if (!lit) return;
    element("b", "", this.words, lit.title);
    for (const line of lit.lines) element("div", "", this.words, line);
  }
}
