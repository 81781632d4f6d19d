import assert from "node:assert/strict";
import { beforeEach, test } from "node:test";

import { HeldArrows } from "../../cellclust/web/arrows.js";
import { Gestures } from "../../cellclust/web/gestures.js";
import { Lens } from "../../cellclust/web/painter.js";

const STATION = { kind: "stations", x: 100, y: 100, azimuth: null };
let map, gestures, pushed, held;

const fire = (target, type, properties) => target.dispatchEvent(Object.assign(new Event(type), properties));

/** Move the mouse through places, in metres, with the button down from the first. */
function press(...places) {
  places.forEach(([x, y], at) => pointer(at ? "pointermove" : "pointerdown", x, y));
}

function pointer(type, x = 0, y = 0) {
  fire(map.plot, type, { clientX: x, clientY: y, isPrimary: true, button: 0, pointerType: "mouse" });
}

beforeEach(() => {
  globalThis.innerWidth = 1366;
  [pushed, held] = [[], []];
  map = {
    plot: Object.assign(new EventTarget(), { setPointerCapture() {} }),
    lens: new Lens({ x: 500, y: 500, span: 1000 }, 1000, 1000, 1000),
    points: [STATION],
    side: "left",
    tool: "stations",
    movable: true,
    numbers: [],
    group: { push: (gesture) => pushed.push(gesture), hold: (gesture) => held.push(gesture?.toX ?? null) },
    placeOf: ({ clientX, clientY }) => ({ x: clientX, y: clientY, inside: true }),
    inFrame: ({ x, y }) => ({ x, y }),
    label() {},
  };
  gestures = new Gestures(map);
});

test("a drag is previewed on its way, and is one move when it ends", () => {
  press([102, 99], [200, 200], [300, 250]);
  assert.deepEqual(pushed, []);
  pointer("pointerup");
  assert.deepEqual(held, [200, 300, null]);
  assert.deepEqual(pushed, [{ action: "move", ...STATION, toX: 300, toY: 250 }]);
});

test("a cancelled drag changes nothing", () => {
  press([100, 100], [200, 200]);
  gestures.end();
  pointer("pointerup");
  assert.deepEqual([held, pushed], [[200, null], []]);
});

test("a click that slips a little is still a click, and a double click adds one point", () => {
  for (let count = 0; count < 2; count++) {
    press([500, 500], [502, 501]);
    pointer("pointerup", 502, 501);
  }
  assert.deepEqual(pushed, [{ action: "add", kind: "stations", x: 500, y: 500 }]);
});

test("a drag that misses every point adds nothing, even with a tool that adds", () => {
  press([500, 500], [600, 600]);
  pointer("pointerup", 600, 600);
  assert.deepEqual([held, pushed], [[], []]);
});

test("the Inspect tool inspects on a click, and moves on a drag unless the points are locked", () => {
  map.tool = "inspect";
  for (const [movable, places] of [[true, []], [true, [[200, 200]]], [false, [[200, 200]]]]) {
    map.movable = movable;
    press([100, 100], ...places);
    pointer("pointerup");
  }
  assert.deepEqual(pushed.map(({ action }) => action), ["inspect", "move"]);
});

test("held arrows end with the last release or with the focus, and Esc lasts until then", () => {
  const target = new EventTarget();
  let releases = 0;
  const arrows = new HeldArrows(target, () => releases++);
  for (const key of ["ArrowUp", "ArrowUp", "ArrowLeft", "a"]) fire(target, "keydown", { key });
  arrows.cancel();
  for (const key of ["a", "ArrowUp"]) fire(target, "keyup", { key });
  assert.deepEqual([releases, arrows.cancelled], [0, true]);
  fire(target, "keyup", { key: "ArrowLeft" });
  assert.deepEqual([releases, arrows.cancelled], [1, false]);
  fire(target, "keydown", { key: "ArrowUp" });
  for (let count = 0; count < 2; count++) fire(target, "blur");
  assert.equal(releases, 2);
});
