// The text below the maps: any warnings, the verdict, the remarks on each map, and the legend.
import { showLegend } from "./margins.js";
import { button, element, write } from "./plotting.js";

export class Footer {
  constructor(parent, group) {
    this.group = group;
    const root = element("footer", "cc-footer", parent);
    /** The part that must be in view together with the maps. */
    this.top = element("div", "cc-footer-top", root);
    this.warnings = element("div", "cc-warnings", this.top);
    this.line = element("div", "cc-line cc-answer-line", this.top);
    this.verdict = element("p", "cc-verdict", this.line);
    [this.lead, this.rest] = ["b", "span"].map((tag) => element(tag, "", this.verdict));
    this.offer = button(this.line, "", "", () => group.push(this.gesture));
    this.offer.classList.add("cc-primary");
    const remarks = element("div", "cc-both-remarks", root);
    this.remarks = Object.fromEntries(["left", "right"].map((side) => [side, element("p", "cc-remarks", remarks)]));
    for (const [side, holder] of Object.entries(this.remarks)) holder.dataset.side = side;
    this.legendLine = element("div", "cc-legend-line", root);
    this.legend = element("p", "cc-legend", this.legendLine);
  }

  show(content) {
    const { verdict, warnings, sides } = content;
    // A verdict needs both sides. While one is behind, the last verdict stays, dimmed.
    if (Object.values(sides).some((side) => side.behind)) return;
    const { lead, rest, problem = false, waiting = false, offer } = verdict;
    write(this.lead, lead);
    write(this.rest, rest && ` ${rest}`);
    this.verdict.role = problem ? "alert" : "status";
    this.verdict.classList.toggle("cc-problem", problem);
    this.verdict.ariaBusy = waiting;
    this.gesture = offer?.[1];
    this.offer.hidden = !offer;
    write(this.offer, offer?.[0] ?? "");
    for (const [side, holder] of Object.entries(this.remarks)) write(holder, sides[side]?.remarks ?? "");
    showLegend(this.legend, content);
    if (String(warnings) !== this.warned) this.showWarnings(warnings);
  }

  showWarnings(warnings) {
    this.warned = String(warnings);
    this.warnings.replaceChildren();
    for (const [kind, words, remedy] of warnings) {
      const line = element("div", "cc-line cc-caution", this.warnings);
      line.dataset.kind = kind;
      element("p", "cc-warning", line, words).role = "alert";
      if (remedy) button(line, remedy, "", () => this.group.push({ action: "remedy", name: kind })).classList.add("cc-primary");
    }
  }
}
