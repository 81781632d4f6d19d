import assert from "node:assert/strict";
import { afterEach, beforeEach, mock, test } from "node:test";

import { Client, WAIT_MS } from "../../cellclust/web/client.js";

let client, connection, sent;
const numbers = (message) => message.gestures.map(({ number }) => number);
const asked = () => sent.map(({ preview, resting }) => (preview ? `${preview.toX}${resting ? " resting" : ""}` : "screen"));

/** Answer the last message, and acknowledge its gestures. */
function reply(parts = {}) {
  const { id, client: name, workspace, gestures, version } = sent.at(-1);
  client.receive({ id, client: name, workspace, version, seen: gestures.at(-1)?.number ?? 0, ...parts });
}
const replyWithScreen = (parts = {}) => reply({ screen: [], progress: {}, ...parts });
const replyWithPreview = (side = {}) => reply({ preview: [[["sides", "left"], side]] });

beforeEach(() => {
  mock.timers.enable({ apis: ["setTimeout"] });
  sent = [];
  connection = { live: true, send: (message) => sent.push(message), giveUp: mock.fn() };
  client = new Client(() => {});
  client.connect(connection);
  client.receive({ workspace: "first", version: 1, screen: [[[], { sides: { left: {} }, count: 0 }]], progress: {} });
});
afterEach(() => mock.timers.reset());

test("each gesture is sent once, and those made meanwhile go together", () => {
  for (let count = 0; count < 3; count++) client.push({ action: "add" });
  replyWithScreen();
  assert.equal(client.settled, false);
  replyWithScreen();
  mock.timers.tick(10 * WAIT_MS.reply);
  assert.deepEqual(sent.map(numbers), [[1], [2, 3]]);
  assert.deepEqual([client.pending, client.settled], [[], true]);
});

test("an unanswered gesture is sent again, after giving up on the socket", () => {
  client.push({ action: "add" });
  mock.timers.tick(WAIT_MS.reply);
  assert.deepEqual([sent.map(numbers), connection.giveUp.mock.callCount()], [[[1], [1]], 1]);
});

test("a restarted server gets the pending gestures at once, and its screen is taken whatever its version", () => {
  client.push({ action: "add" });
  replyWithScreen({ version: 7, screen: [[["count"], 1]] });
  client.push({ action: "add" });
  client.receive({ workspace: "second", version: 1, screen: [[[], { sides: {}, count: 9 }]], progress: {} });
  assert.deepEqual([sent.at(-1).workspace, numbers(sent.at(-1)), client.screen.count], ["second", [2], 9]);
});

test("a reply to another page acknowledges nothing", () => {
  client.push({ action: "add" });
  replyWithScreen({ client: "another" });
  assert.equal(client.pending.length, 1);
});

test("a screen that is older than the one shown is ignored", () => {
  client.receive({ workspace: "first", version: 3, screen: [[[], { count: 3 }]], progress: {} });
  client.receive({ workspace: "first", version: 2, screen: [[["count"], 2]], progress: {} });
  assert.equal(client.screen.count, 3);
});

test("of the positions that come during a preview, only the last is asked for", () => {
  for (const toX of [1, 2, 3]) client.hold({ toX });
  replyWithPreview();
  replyWithPreview({ method: "spectral" });
  mock.timers.tick(1000);
  assert.deepEqual(asked(), ["1", "3"]);
  assert.deepEqual([client.preview.sides.left, client.screen.sides.left], [{ method: "spectral" }, {}]);
});

test("a slow side is asked for once the drag pauses, until it is done", () => {
  client.hold({ toX: 1 });
  for (const side of [{ behind: true }, { behind: true, running: true }, {}]) {
    replyWithPreview(side);
    mock.timers.tick(WAIT_MS.rest);
  }
  assert.deepEqual(asked(), ["1", "1 resting", "1 resting"]);
});

test("the preview of a finished drag stays until its screen comes", () => {
  client.hold({ toX: 1 });
  replyWithPreview();
  client.push(client.held);
  client.hold(null);
  assert.ok(client.preview);
  replyWithScreen();
  assert.equal(client.preview, null);
});

test("a preview that comes after Esc is not shown, and the server is told to stop", () => {
  client.hold({ toX: 1 });
  client.hold(null);
  replyWithPreview();
  assert.deepEqual([asked(), client.preview], [["1", "screen"], null]);
});

test("without the socket, a drag sends nothing until it ends", () => {
  connection.live = false;
  client.hold({ toX: 1 });
  client.hold(null);
  client.hold({ toX: 2 });
  assert.deepEqual(sent, []);
  client.push(client.held);
  assert.deepEqual(sent.map(numbers), [[1]]);
});

test("progress is asked for until no job is left", () => {
  client.refresh();
  for (const progress of [{ right: [0.5, "Running"] }, {}]) {
    replyWithScreen({ progress });
    mock.timers.tick(WAIT_MS.progress);
  }
  assert.deepEqual(asked(), ["screen", "screen"]);
});

test("hover numbers are fetched once, and dropped when the screen changes", () => {
  for (let count = 0; count < 2; count++) assert.equal(client.factsOf("users", 3), undefined);
  replyWithScreen({ hovered: { point: ["users", 3], facts: { left: [1] } } });
  assert.deepEqual([client.factsOf("users", 3), sent.map(({ hovered }) => hovered)], [{ left: [1] }, [["users", 3]]]);
  client.push({ action: "add" });
  replyWithScreen({ version: 2 });
  assert.equal(client.factsOf("users", 3), undefined);
});
