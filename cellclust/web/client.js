// The browser's end of the message exchange with a workspace, which workspace/protocol.py describes. Only one message
// is under way at a time. Gestures that are made meanwhile are sent together in the next. Of the positions that a drag
// passes through, only the latest is previewed.
import { patched } from "./patch.js";

const NAME = Math.random().toString(36).slice(2);
const MOST_GESTURES = 500;
export const WAIT_MS = { reply: 8000, progress: 400, slowestProgress: 2000, rest: 250, restingPreview: 150 };

export class Client {
  /** The gestures that the workspace has not acknowledged. */
  pending = [];
  /** The gesture that ending the current drag would make, or null. */
  held = null;
  screen = null;
  preview = null;
  progress = {};
  /** Which of the workspace's screens this client shows. Compare's has no name. */
  screenName = "";

  #gestureCount = 0;
  #messageCount = 0;
  #version = 0;
  #facts = new Map();
  #request = null;
  /** What the next message should ask for, even if there is no gesture to send. */
  #wanted = { screen: false, preview: false, hovered: null };
  #resting = false;
  #watching = [];
  #progressWait = WAIT_MS.progress;
  #workspace;
  #connection;
  #timer;
  #notify;

  /** `notify(event, detail)` is called for the events "pendingChanged", "heldChanged" and "replyArrived". */
  constructor(notify) {
    this.#notify = notify;
  }

  /** Whether the workspace has answered everything that could change the link. */
  get settled() {
    return !this.pending.length && !this.#wanted.screen && (!this.#request || Boolean(this.#request.preview));
  }

  /** Send messages over `connection`, which has `send(message)`, `live` and `giveUp()`. Null disconnects. */
  connect(connection) {
    this.#connection = connection;
    this.held = this.preview = null;
    this.resend();
  }

  /** Note which workspace answers. A restarted server has a new one, which knows nothing that was sent. */
  meet(workspace) {
    if (workspace === this.#workspace) return;
    [this.#workspace, this.#version] = [workspace, 0];
    this.#request = null;
  }

  push(gesture) {
    this.pending = [...this.pending, { ...gesture, number: ++this.#gestureCount }];
    this.#send();
    this.#notify("pendingChanged");
  }

  /** Preview a gesture that is not finished. Null stops the preview. */
  hold(gesture) {
    if (JSON.stringify(gesture) === JSON.stringify(this.held)) return;
    [this.held, this.#resting, this.#wanted.preview] = [gesture, false, Boolean(gesture)];
    // The preview of a finished drag stays until the new screen arrives. That of a cancelled drag is removed at once.
    if (!gesture && !this.pending.length) {
      this.preview = null;
      this.#wanted.screen ||= Boolean(this.#connection?.live);
    }
    this.#send();
    this.#notify("heldChanged");
  }

  /** Ask for the screen, because something other than a gesture may have changed it. */
  refresh() {
    this.#wanted.screen = true;
    this.#send();
  }

  /** Say which questions are in view. Only their answers are computed. */
  watch(names) {
    if (String(names) === String(this.#watching)) return;
    this.#watching = names;
    this.refresh();
  }

  /** Return each side's numbers for a point's hover label. If they are not here yet, ask for them. */
  factsOf(kind, row) {
    const name = `${kind} ${row}`;
    if (!this.#facts.has(name) && !this.held && String(this.#request?.hovered) !== String([kind, row])) {
      this.#wanted.hovered = [kind, row];
      this.#send();
    }
    return this.#facts.get(name);
  }

  /** Treat the message that is under way as lost, and ask again. */
  resend() {
    clearTimeout(this.#timer);
    this.#wanted.screen ||= Boolean(this.#request || this.preview) || this.#busy;
    this.#request = this.preview = null;
    this.#send();
  }

  receive(reply) {
    this.meet(reply.workspace);
    if (reply.client === NAME) {
      this.pending = this.pending.filter(({ number }) => number > reply.seen);
      if (reply.id === this.#request?.id) this.#request = null;
    }
    if (reply.screen && reply.version >= this.#version) this.#takeScreen(reply);
    if (reply.preview && this.held && reply.version === this.#version) this.preview = patched(this.screen, reply.preview);
    if (!this.#request) this.#askAgainLater();
    // The server works on the next message while this reply is painted.
    this.#send();
    this.#notify("replyArrived", reply);
    this.#notify("pendingChanged");
  }

  #takeScreen({ screen, version, progress, hovered }) {
    if (version > this.#version) [this.screen, this.#version, this.#facts] = [patched(this.screen, screen), version, new Map()];
    if (hovered) this.#facts.set(hovered.point.join(" "), hovered.facts);
    // While its jobs wait for a busy server, the page asks less and less often.
    const stalled = this.#busy && !screen.length && JSON.stringify(progress) === JSON.stringify(this.progress);
    this.#progressWait = stalled ? Math.min(1.5 * this.#progressWait, WAIT_MS.slowestProgress) : WAIT_MS.progress;
    this.progress = progress;
    if (!this.held && !this.pending.length) this.preview = null;
  }

  get #busy() {
    return Object.keys(this.progress).length > 0;
  }

  /** Schedule the next request, to follow a job's progress or to start a slow side when the drag pauses. */
  #askAgainLater() {
    clearTimeout(this.#timer);
    const sides = Object.values((this.held && this.preview?.sides) || {});
    if (sides.some((side) => (this.#resting ? side.running : side.behind))) {
      this.#after(WAIT_MS[this.#resting ? "restingPreview" : "rest"], () => {
        this.#resting = this.#wanted.preview = true;
        this.#send();
      });
    } else if (this.#busy && !sides.length) {
      this.#after(this.#progressWait, () => this.refresh());
    }
  }

  #after(wait, action) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(action, wait);
  }

  #send() {
    const [wanted, connection] = [this.#wanted, this.#connection];
    if (this.#request || !connection || !this.#workspace) return;
    const forScreen = this.pending.length > 0 || wanted.screen || Boolean(wanted.hovered);
    if (!forScreen && !(wanted.preview && connection.live)) return;
    this.#request = {
      id: ++this.#messageCount,
      client: NAME,
      workspace: this.#workspace,
      gestures: this.pending.slice(0, MOST_GESTURES),
      version: this.#version,
      preview: forScreen ? null : this.held,
      resting: this.#resting,
      hovered: wanted.hovered,
      watching: this.#watching,
      screen: this.screenName,
    };
    this.#wanted = { screen: false, hovered: null, preview: forScreen && Boolean(this.held) };
    this.#after(WAIT_MS.reply, () => {
      connection.giveUp?.();
      this.resend();
    });
    connection.send(this.#request);
  }
}
