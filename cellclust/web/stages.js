// A map in several stages, between which its points are animated. Every stage has the same traces, at other positions.
import { expanded } from "./figure.js";
import { MapView } from "./map.js";
import { button, element, write } from "./plotting.js";
import { prefersStillness } from "./scene-change.js";

const TRAVEL_MS = 1800;

/** Return the traces of `to`, with each point at `share` of its way from the trace of the same name in `from`. */
export function between(from, to, share) {
  return to.flatMap((trace) => {
    const start = trace.name && from.find(({ name }) => name === trace.name);
    const along = (axis) => trace[axis].map((end, at) => end === null ? null : start[axis][at] + share * (end - start[axis][at]));
    return start ? [{ ...trace, x: along("x"), y: along("y") }] : [];
  });
}

export class StagesView {
  constructor(root, data) {
    this.root = root;
    this.buttons = element("div", "cc-joined cc-stage-names", root);
    this.caption = Object.assign(element("p", "cc-stage-caption", root), { role: "status" });
    const mapRoot = element("div", "cc-map", element("div", "", root));
    mapRoot.dataset.key = `${data.key}-map`;
    this.map = new MapView(mapRoot, {});
  }

  update({ spec }) {
    if (spec === this.spec) return;
    const { stages, first } = JSON.parse((this.spec = spec));
    this.stages = stages;
    this.buttons.replaceChildren();
    stages.forEach(({ name }, at) => button(this.buttons, name, "", () => this.go(at, !prefersStillness())));
    this.go(first, false);
  }

  go(at, travelling) {
    const { map, root } = this;
    const { caption, figure, onMap } = this.stages[at];
    const [from, to, began] = [map.figure, expanded(figure), performance.now()];
    const moves = travelling && (this.moving || onMap !== this.onMap);
    cancelAnimationFrame(this.request);
    [...this.buttons.children].forEach((each, place) => (each.ariaPressed = place === at));
    write(this.caption, caption);
    root.dataset.onMap = this.onMap = onMap;
    const draw = () => {
      const share = moves ? (performance.now() - began) / TRAVEL_MS : 1;
      root.dataset.moving = this.moving = share < 1;
      map.show(this.moving ? { frame: to.frame, data: between(from.data, to.data, (1 - Math.cos(Math.PI * share)) / 2) } : to);
      if (this.moving) this.request = requestAnimationFrame(draw);
    };
    draw();
  }

  restyle() {
    this.map.restyle();
  }

  destroy() {
    cancelAnimationFrame(this.request);
    this.map.destroy();
  }
}
