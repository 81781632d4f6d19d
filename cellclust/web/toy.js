// A lesson's small picture: a map whose points can be dragged, a slider, and a formula that follows both.
// workspace/toy_screen.py computes all three.
import { ScreenConnection } from "./connection.js";
import { groupOf } from "./group.js";
import { MapView } from "./map.js";
import { element, write } from "./plotting.js";
import { Sliders } from "./sliders.js";

export class ToyView {
  constructor(root, data) {
    const group = groupOf(data.group);
    Object.assign(this, { root, group });
    root.classList.add("cc-screen");
    const mapRoot = element("div", "cc-map", element("div", "", root));
    mapRoot.dataset.key = "toy-map";
    this.map = new MapView(mapRoot, { group: data.group, tool: "move", zoomable: false });
    const working = element("div", "cc-working", root);
    this.formula = element("div", "", working);
    this.sentence = element("p", "", working);
    this.sliders = new Sliders(working, group);
    this.connection = new ScreenConnection(group.client, () => (root.dataset.live = this.connection.live));
    this.onKey = ({ key }) => key === "Escape" && group.tell("cancel");
    document.addEventListener("keydown", this.onKey);
    group.members.add(this);
  }

  update(data, setStateValue) {
    this.connection.update(data, setStateValue);
  }

  replyArrived(reply) {
    const { screen, pending } = this.group.client;
    if (!screen) return;
    this.sliders.show(screen.sliders, pending);
    this.draw();
    if (reply.screen) this.connection.tellHost(reply);
  }

  pendingChanged() {
    // Copy link waits for this.
    this.root.dataset.settled = this.group.client.settled;
  }

  heldChanged() {
    if (!this.group.client.held) this.draw();
  }

  draw() {
    const { screen, preview } = this.group.client;
    const { map, formula, sentence } = preview ?? screen;
    this.map.showSide({ figure: map, saved: preview && screen.map });
    // This is safe, because the server builds the formula only from numbers and its own words.
    this.formula.innerHTML = formula;
    write(this.sentence, sentence);
  }

  restyle() {
    this.map.restyle();
  }

  destroy() {
    document.removeEventListener("keydown", this.onKey);
    this.connection.end();
    this.group.members.delete(this);
    this.sliders.destroy();
    this.map.destroy();
  }
}
