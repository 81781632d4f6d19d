// Carries a client's messages by one transport at a time: the WebSocket while it is open, and otherwise
// Streamlit, which takes a rerun for each message and so is too slow for previews.
export const REOPEN_MS = { first: 500, longest: 60_000 };

export class Connection {
  #wait = REOPEN_MS.first;
  #client;
  #onChange;
  #setStateValue;
  #socket;
  #url;
  #secret;
  #timer;

  /** `onChange` is called when the socket opens or closes. */
  constructor(client, onChange = () => {}) {
    [this.#client, this.#onChange] = [client, onChange];
  }

  get live() {
    return this.#socket?.readyState === WebSocket.OPEN;
  }

  useStreamlit(setStateValue) {
    this.#setStateValue = setStateValue;
  }

  /** Open the socket at `path`, beside the page. A new secret replaces the socket. */
  useSocket(path, secret) {
    if (secret === this.#secret) return;
    this.close();
    [this.#secret, this.#url] = [secret, new URL(path, location.href.replace(/^http/, "ws"))];
    this.#wait = REOPEN_MS.first;
    this.#open();
  }

  send(message) {
    if (this.live) this.#socket.send(JSON.stringify(message));
    else this.#setStateValue("message", message);
  }

  /** Stop using a socket that does not answer, and try a new one later. */
  giveUp() {
    if (this.live) this.#reopenLater();
  }

  close() {
    clearTimeout(this.#timer);
    if (this.#socket) Object.assign(this.#socket, { onopen: null, onmessage: null, onclose: null }).close();
    this.#socket = null;
  }

  #open() {
    let opened = false;
    this.#socket = Object.assign(new WebSocket(this.#url, this.#secret), {
      onopen: () => {
        opened = true;
        this.#onChange();
      },
      onmessage: ({ data }) => {
        this.#wait = REOPEN_MS.first;
        this.#client.receive(JSON.parse(data));
      },
      onclose: () => {
        this.#reopenLater();
        if (opened) this.#client.resend();
      },
    });
  }

  #reopenLater() {
    this.close();
    this.#timer = setTimeout(() => this.#open(), this.#wait);
    this.#wait = Math.min(2 * this.#wait, REOPEN_MS.longest);
    this.#onChange();
  }
}

/** Connects a lesson's map or chart to its inbox on the server, through Streamlit alone. */
export class InboxConnection extends Connection {
  #client;

  constructor(client) {
    super(client);
    this.#client = client;
    client.connect(this);
  }

  update(receipt, setStateValue) {
    this.useStreamlit(setStateValue);
    this.#client.receive(receipt);
  }

  close() {
    this.#client.connect(null);
  }
}

/** Connects a screen that Streamlit has put on the page. browser/screen_host.py is the other end. */
export class ScreenConnection extends Connection {
  #client;
  #run;

  constructor(client, onChange) {
    super(client, onChange);
    this.#client = client;
  }

  /** Handle the data of a Streamlit run: a reply, or a signal that the run may have changed the workspace. */
  update(data, setStateValue) {
    const client = this.#client;
    this.useStreamlit(setStateValue);
    this.useSocket(...data.socket);
    if (data.run === this.#run) return;
    client.screenName = data.screen;
    client.meet(data.workspace);
    if (!this.#run) client.connect(this);
    this.#run = data.run;
    if (data.spec) client.receive(JSON.parse(data.spec));
    else client.refresh();
  }

  /** Let the host write the URL, store what the link refers to, and redraw its own part of the page. */
  tellHost({ workspace, parts, rerun }) {
    dispatchEvent(new CustomEvent("cellclust-reply", { detail: { workspace, link: this.#client.screen.link, parts, rerun } }));
  }

  end() {
    this.close();
    this.#client.connect(null);
  }
}
