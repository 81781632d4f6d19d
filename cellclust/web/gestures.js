// Turns a map's mouse, pen and touch events into gestures, labels, pans and zooms.
import { groundLabel, named, pointNear, pointsAlong } from "./points.js";

const GRAB_PX = { mouse: 9, touch: 20 };
const SLIP_PX = { mouse: 4, touch: 10 };
const BRUSH_PX = { mouse: 9, touch: 14 };
const MOST_IN_STROKE = 1000;
const NUMBER_PX = 8;
const DOUBLE_CLICK_MS = 500;
/** A touch within this distance of a mark's edge is taken as meant to drag the mark. */
const FIRM_PX = 3;

/** On a phone the open sidebar lies over the page, and a tap beside it closes it. */
const closesSidebar = () => innerWidth < 768 && document.querySelector('[data-testid="stSidebar"][data-collapsed="false"]');

export class Gestures {
  constructor(map) {
    this.map = map;
    const { plot } = map;
    plot.addEventListener("pointerdown", (event) => this.down(event));
    plot.addEventListener("pointermove", (event) => (this.press ? this.drag(event) : this.hover(event)));
    plot.addEventListener("pointerup", (event) => this.up(event));
    plot.addEventListener("pointercancel", () => this.end());
    plot.addEventListener("pointerleave", (event) => event.pointerType === "touch" || this.hover(null));
    // With many points, most touches are near one. Only a touch right on a point stops the page from scrolling.
    plot.addEventListener("touchstart", (event) => this.press?.firm && event.preventDefault(), { passive: false });
    plot.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
  }

  get stations() {
    return this.map.points.filter((point) => point.kind === "stations");
  }

  /** Return the point that a click means. The Inspect tool leaves the land between small marks free to click. */
  pointAt(place, device) {
    const { points, lens, tool, movable } = this.map;
    if (tool === "paint") return pointNear(this.stations, place, lens, GRAB_PX[device]);
    return pointNear(movable ? points.filter((point) => point.kind) : points, place, lens, GRAB_PX[device], tool === "inspect");
  }

  /** Return the point that a drag would move. */
  grabbedAt(place, device) {
    const { points, lens, movable } = this.map;
    return movable ? pointNear(points.filter((point) => point.kind), place, lens, GRAB_PX[device]) : undefined;
  }

  /** Label what is under the pointer. By default, use its last position, since the map may have changed under it. */
  hover(event = this.hovering) {
    const { map } = this;
    this.hovering = event;
    const place = event && map.lens && map.placeOf(event);
    if (!place?.inside) return map.label();
    const labelled = map.points.filter((point) => point.trace?.hovertemplate);
    const point = pointNear(labelled, place, map.lens, GRAB_PX.mouse, map.tool === "inspect");
    map.label(point ? map.describe(point) : groundLabel(map.figure, place) || map.describeLand(place), point ?? place);
    map.root.dataset.overPoint = Boolean(point);
  }

  down(event) {
    const { map } = this;
    if (!map.lens || !event.isPrimary || event.button !== 0 || closesSidebar()) return;
    const place = map.placeOf(event);
    if (!place.inside) return;
    const device = event.pointerType === "touch" ? "touch" : "mouse";
    const { lens } = map;
    const grabbed = this.grabbedAt(place, device);
    const reach = grabbed?.trace ? lens.markerSize(grabbed.trace) / 2 + FIRM_PX : 0;
    const firm = Boolean(grabbed) && Math.hypot(...lens.centre(grabbed).map((at, axis) => at - lens.centre(place)[axis])) <= reach;
    // On a zoomed map a finger pans, unless it is right on a mark.
    const drags = firm || device === "mouse" || map.tool === "move" || lens.zoom <= 1;
    this.press = { event, place, device, lens, firm, point: this.pointAt(place, device), grabbed: drags && grabbed, moved: false };
    this.hover(null);
    if (device === "mouse") map.plot.setPointerCapture(event.pointerId);
  }

  drag(event) {
    const { press, map } = this;
    if (!event.isPrimary) return;
    const [right, down] = [event.clientX - press.event.clientX, event.clientY - press.event.clientY];
    press.moved ||= Math.hypot(right, down) > SLIP_PX[press.device];
    if (!press.moved) return;
    if (map.tool === "paint") {
      this.brushTo(map.placeOf(event));
    } else if (press.grabbed) {
      const { x, y } = map.inFrame(map.placeOf(event));
      press.dragged = { action: "move", ...named(press.grabbed), toX: x, toY: y };
      map.group.hold(press.dragged);
    } else if (press.lens.zoom > 1) {
      const { view, scale } = press.lens;
      map.group.look(view.x - right / scale, view.y + down / scale, view.span);
    }
  }

  brushTo(place) {
    const { press, map } = this;
    const { brush } = map.group;
    const met = pointsAlong(this.stations, press.reached ?? press.place, place, map.lens, BRUSH_PX[press.device]);
    press.reached = place;
    press.stroke ??= new Map();
    for (const point of met) if (press.stroke.size < MOST_IN_STROKE) press.stroke.set(JSON.stringify(named(point)), point);
    if (press.stroke.size && brush.clusters.length) map.group.hold((press.dragged = brush.gesture([...press.stroke.values()])));
  }

  up(event) {
    const { press, map } = this;
    if (!press || !event.isPrimary) return;
    const [{ group, tool }, { dragged }] = [map, press];
    if (dragged) group.push(dragged);
    this.end();
    if (tool === "paint" && !dragged) {
      if (!group.brush.clusters.length || (press.point && !press.moved)) group.push(group.brush.gesture([press.point], map.side));
      else if (!press.moved) group.brush.pickAt(press.place);
    }
    if (press.moved) return;
    const [place, again] = [map.inFrame(press.place), this.repeats(event, press)];
    if ((tool === "stations" || tool === "users") && !again) group.push({ action: "add", kind: tool, ...place });
    if (tool === "delete" && press.point && !again) group.push({ action: "delete", ...named(press.point) });
    if (tool === "pick") group.push({ action: "pick", ...place });
    if (tool === "inspect") group.push({ action: "inspect", side: map.side, ...this.inspected(press) });
    if (tool === "look") this.hover(event);
  }

  /** Tell whether a click is the second half of a double click. */
  repeats({ timeStamp, clientX, clientY }, { device }) {
    const { last, map } = this;
    this.last = { timeStamp, clientX, clientY, tool: map.tool };
    const near = last && Math.hypot(clientX - last.clientX, clientY - last.clientY) <= SLIP_PX[device];
    return near && last.tool === map.tool && timeStamp - last.timeStamp < DOUBLE_CLICK_MS;
  }

  /** Return what a click inspects. A click on a cluster's number means its territory, even over small dots. */
  inspected({ place, point, lens }) {
    const distance = ([right, down]) => Math.hypot(right - lens.right(place.x), down - lens.down(place.y));
    const onPoint = point && distance(lens.centre(point)) < Math.min(3, lens.markerSize(point.trace ?? { marker: {} }) / 2);
    const number = !onPoint && this.map.numbers.find(({ right, down }) => distance([right, down]) < NUMBER_PX);
    if (point && !number) return named(point);
    const { x, y } = number ? lens.place(number.right, number.down) : place;
    return { kind: "land", x, y };
  }

  end() {
    const dragged = this.press?.dragged;
    this.press = null;
    if (dragged) this.map.group.hold(null);
  }

  /** Zoom with Ctrl and the wheel, which is also how a touchpad's pinch arrives. A plain wheel scrolls the page. */
  wheel(event) {
    if (!this.map.lens || this.map.ownTool === "move" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    const turn = Math.max(-50, Math.min(50, event.deltaY));
    this.map.group.zoom(Math.exp(-turn / 150), this.map.placeOf(event));
  }
}
