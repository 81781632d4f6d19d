// Painting stations into a cluster: the bar that picks the cluster, and a map whose only tool is Paint.
import { groupOf } from "./group.js";
import { MapView } from "./map.js";
import { button, element, write } from "./plotting.js";
import { pointNear } from "./points.js";

const HINTS = {
  painting: "Click or drag over stations. Click a cluster's land to pick it.",
  starting: "Then click or drag over stations to move them between clusters.",
};

export class Brush {
  /**
   * The clusters, each as [name, colour, label on the map]. The last may be new. Empty if there is nothing to paint.
   */
  clusters = [];

  constructor(parent, group) {
    this.group = group;
    this.root = Object.assign(element("div", "cc-toolbar cc-brush", parent), { role: "toolbar", ariaLabel: "Painting" });
    this.picker = element("label", "cc-picker", this.root, "Paint into");
    this.swatch = element("i", "", this.picker);
    this.list = Object.assign(element("select", "cc-button", this.picker), { ariaLabel: "Paint into" });
    this.list.onchange = () => this.choose(this.list.value);
    this.actions = element("div", "cc-toolbar", this.root);
    this.hint = element("small", "", this.root);
    group.brush = this;
  }

  /** Update the bar. `actions` are buttons, each a text and its gesture. `side` names the map with the clusters. */
  show(data) {
    if (JSON.stringify(data) === this.shown) return;
    const { clusters, fresh, actions, side } = data;
    Object.assign(this, { shown: JSON.stringify(data), side, clusters: [...clusters, ...(fresh ? [[fresh, "", -1]] : [])] });
    this.picker.hidden = !clusters.length;
    this.list.replaceChildren(...this.clusters.map(([name]) => new Option(name === fresh ? "A new cluster" : name, name)));
    if (JSON.stringify(actions) !== this.offered) {
      this.offered = JSON.stringify(actions);
      this.actions.replaceChildren();
      for (const [text, gesture] of actions) button(this.actions, text, "", () => this.group.push(gesture));
    }
    write(this.hint, HINTS[clusters.length ? "painting" : "starting"]);
    this.choose(this.name);
  }

  choose(wanted) {
    [this.name, this.colour] = this.clusters.find(([name]) => name === wanted) ?? this.clusters[0] ?? [];
    this.list.value = this.name;
    this.swatch.style.background = this.colour ?? "";
  }

  /** Choose the cluster of the point that is nearest to a place. */
  pickAt(place) {
    const map = [...this.group.members].find((member) => member instanceof MapView && member.side === this.side);
    const members = map?.points.filter((point) => point.trace?.labels?.[point.at] >= 0) ?? [];
    const found = members.length && pointNear(members, place, map.lens, Infinity);
    const label = found && found.trace.labels[found.at];
    this.choose(this.clusters.find((cluster) => found && cluster[2] === label)?.[0] ?? this.name);
  }

  /** Return the gesture that paints these points or, if there are no clusters yet, that starts from those of `side`. */
  gesture(points, side) {
    if (!this.clusters.length) return { action: "start", side };
    return { action: "paint", value: this.name, points: points.map(({ x, y, azimuth }) => [x, y, azimuth]) };
  }
}

export class PaintingView {
  constructor(root, data) {
    this.brush = new Brush(root, groupOf(data.group));
    this.map = new MapView(element("div", "cc-map", element("div", "", root)), { ...data, tool: "paint" });
    this.map.root.dataset.key = `${data.key}-map`;
  }

  update(data, setStateValue) {
    this.brush.show(data.brush);
    this.map.update({ ...data, tool: "paint", side: data.brush.side }, setStateValue);
  }

  restyle() {
    this.map.restyle();
  }

  destroy() {
    this.map.destroy();
  }
}
