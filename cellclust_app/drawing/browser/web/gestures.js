// Turns a map's mouse, pen and touch events into gestures, pans and zooms.
const GRAB_PX = { mouse: 9, touch: 20 };
const SLIP_PX = { mouse: 4, touch: 10 };
const EDITING = ["stations", "users", "move", "delete"];

export class Gestures {
  dragged = null;

  constructor(map) {
    this.map = map;
    const { plot } = map;
    plot.addEventListener("pointerdown", (event) => this.down(event), true);
    plot.addEventListener("pointermove", (event) => this.move(event), true);
    plot.addEventListener("pointerup", (event) => this.up(event), true);
    plot.addEventListener("pointercancel", () => this.end(), true);
    plot.addEventListener("wheel", (event) => this.wheel(event), { passive: false, capture: true });
    // Plotly would lay a cover over the page until the button is let go, and stop touches from scrolling.
    for (const type of ["mousedown", "touchstart"]) {
      plot.addEventListener(type, (event) => event.stopPropagation(), { capture: true, passive: true });
    }
  }

  down(event) {
    const { map } = this;
    if (!map.view || !event.isPrimary || event.button !== 0) return;
    const place = map.placeOf(event);
    if (!place.inside) return;
    const device = event.pointerType === "touch" ? "touch" : "mouse";
    const point = EDITING.includes(map.tool) && this.pointNear(place, GRAB_PX[device] * map.metresPerPixel);
    // A finger that lands among many points is usually scrolling the page.
    const draggable = device === "mouse" || map.tool === "move";
    this.press = { event, place, point, device, draggable, view: map.view, moved: false };
    if (device === "mouse") map.plot.setPointerCapture(event.pointerId);
  }

  move(event) {
    const { press, map } = this;
    if (!press || !event.isPrimary) return;
    const [right, down] = [event.clientX - press.event.clientX, event.clientY - press.event.clientY];
    press.moved ||= Math.hypot(right, down) > SLIP_PX[press.device];
    if (!press.moved) return;
    if (press.point && press.draggable) {
      const { x, y } = this.inFrame(map.placeOf(event));
      this.dragged = { action: "move", ...press.point, toX: x, toY: y };
      map.queueChanged();
    } else if (press.view.span < map.group.wholeSpan) {
      const { x, y, span } = press.view;
      map.group.look(x - right * map.metresPerPixel, y + down * map.metresPerPixel, span);
    }
  }

  up(event) {
    const { press, dragged } = this;
    if (!press || !event.isPrimary) return;
    const { group, tool } = this.map;
    this.end();
    if (dragged) group.push(dragged);
    if (press.moved && (dragged || press.device === "touch" || press.view.span < group.wholeSpan)) return;
    const place = this.inFrame(press.place);
    if (tool === "stations" || tool === "users") group.push({ action: "add", kind: tool, ...place });
    if (tool === "delete" && press.point) group.push({ action: "delete", ...press.point });
    if (tool === "pick") group.push({ action: "pick", ...place });
  }

  end() {
    this.press = this.dragged = null;
    this.map.queueChanged();
  }

  /** A plain wheel scrolls the page. A pinch on a touchpad arrives with Ctrl. */
  wheel(event) {
    if (!this.map.view || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    const turn = Math.max(-50, Math.min(50, event.deltaY));
    this.map.group.zoom(Math.exp(-turn / 150), this.map.placeOf(event));
  }

  inFrame({ x, y }) {
    const [west, south, east, north] = this.map.group.frame;
    const within = (value, low, high) => Math.min(high, Math.max(low, Math.round(value * 100) / 100));
    return { x: within(x, west, east), y: within(y, south, north) };
  }

  /** The nearest point within `reach` metres, as the map will be once its pending gestures are done. */
  pointNear(place, reach) {
    const distance = ({ x, y }) => Math.hypot(x - place.x, y - place.y);
    const near = [];
    for (const { meta: kind, x, y } of this.map.figure.data) {
      if (kind !== "stations" && kind !== "users") continue;
      x.forEach((_, index) => {
        const point = { kind, x: x[index], y: y[index] };
        if (distance(point) <= reach) near.push(point);
      });
    }
    for (const { action, kind, x, y, toX, toY } of this.map.pending) {
      if (action === "clear") near.length = 0;
      if (action === "add") near.push({ kind, x, y });
      if (action === "move" || action === "delete") {
        const index = near.findIndex((point) => point.kind === kind && point.x === x && point.y === y);
        if (index >= 0) near.splice(index, 1);
      }
      if (action === "move") near.push({ kind, x: toX, y: toY });
    }
    return near.filter((point) => distance(point) <= reach).sort((a, b) => distance(a) - distance(b))[0];
  }
}
