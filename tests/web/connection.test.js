import assert from "node:assert/strict";
import { afterEach, beforeEach, mock, test } from "node:test";

import { Client } from "../../cellclust/web/client.js";
import { Connection, REOPEN_MS } from "../../cellclust/web/connection.js";

let client, connection, sockets, sent;

function open() {
  sockets.at(-1).readyState = WebSocket.OPEN;
  sockets.at(-1).onopen();
}

beforeEach(() => {
  mock.timers.enable({ apis: ["setTimeout"] });
  [sockets, sent] = [[], []];
  globalThis.location = { href: "https://app/course/?seed=1" };
  globalThis.WebSocket = class {
    static OPEN = 1;
    constructor(url, protocol) {
      sockets.push(Object.assign(this, { url: String(url), protocol }));
    }
    send = (text) => sent.push(["socket", JSON.parse(text).gestures.length]);
    close = () => (this.readyState = 3);
  };
  client = new Client(() => {});
  connection = new Connection(client);
  connection.useStreamlit((_, message) => sent.push(["streamlit", message.gestures.length]));
  connection.useSocket("live-maps", "secret");
  client.meet("workspace");
  client.connect(connection);
});
afterEach(() => mock.timers.reset());

test("the socket lies beside the page, and its URL has nothing of the visitor's", () => {
  assert.deepEqual([sockets[0].url, sockets[0].protocol], ["wss://app/course/live-maps", "secret"]);
});

test("a message goes by the socket alone while that is open", () => {
  open();
  client.push({ action: "add" });
  assert.deepEqual(sent, [["socket", 1]]);
});

test("a message goes through Streamlit once, however often the socket is refused", () => {
  client.push({ action: "add" });
  sockets[0].onclose();
  mock.timers.tick(REOPEN_MS.first);
  sockets[1].onclose();
  assert.deepEqual(sent, [["streamlit", 1]]);
});

test("a message that is under way when the socket drops goes through Streamlit", () => {
  open();
  client.push({ action: "add" });
  sockets[0].onclose();
  assert.deepEqual(sent, [["socket", 1], ["streamlit", 1]]);
});

test("a refused socket is tried less and less often", () => {
  const counts = [];
  for (let step = 0; step < 7; step++) {
    sockets.at(-1).onclose?.();
    mock.timers.tick(REOPEN_MS.first);
    counts.push(sockets.length);
  }
  assert.deepEqual(counts, [2, 2, 3, 3, 3, 3, 4]);
});
