// The two buttons in the top bar, and the panel that opens under them.
import { element } from "./element.js";
import { localName } from "./history.js";
import * as recent from "./recent.js";

const LOOPBACK = ["localhost", "127.0.0.1", "[::1]"];
const SAID_MS = 6000;
// Safari, and every browser on an iPhone or iPad, deletes a site's storage after 7 days without a visit.
const STORED_FOR = navigator.vendor?.startsWith("Apple")
  ? "Saved in this browser, which may delete it after 7 days without a visit:"
  : "Saved in this browser, for 30 days after its last use:";

export class Bar {
  root = Object.assign(document.createElement("div"), { className: "cc-keep" });

  constructor({ share, forget }) {
    Object.assign(this, { share, forget });
    this.work = element("button", this.root, { hidden: true, onclick: () => this.showWork() });
    this.link = element("button", this.root, { className: "cc-link", onclick: () => (localName() ? share() : this.copy()) });
    this.panel = element("div", this.root, { className: "cc-keep-panel", hidden: true });
    this.panel.setAttribute("aria-live", "polite");
    window.addEventListener("pointerdown", (event) => this.root.contains(event.target) || this.close(), true);
    window.addEventListener("keydown", (event) => event.key === "Escape" && this.close());
    window.addEventListener("resize", () => this.update(this.state));
  }

  attach(otherwise) {
    if (this.root.isConnected) return;
    // An embedded page has no menu to stand beside, and may have no top bar.
    const places = ["stToolbarActions", "stHeader"].map((name) => document.querySelector(`[data-testid="${name}"]`));
    (places.find(Boolean) ?? otherwise).append(this.root);
    this.update(this.state);
    if (recent.justForgotten()) this.say("This browser no longer has any of your work.");
  }

  /** `state` is "safe", "waiting" for a copy of the network, or "unsaved". */
  update(state = "waiting") {
    this.root.dataset.state = this.state = state;
    const any = recent.list().length > 0;
    const offer = any && !location.search;
    this.work.hidden = !any && !localName();
    const narrow = window.innerWidth < 1100;
    const usual = offer ? (narrow ? "Continue" : "Continue your work") : "Your work";
    this.work.textContent = state === "unsaved" ? "Not saved" : usual;
    this.work.className = state === "unsaved" ? "cc-unsaved" : offer ? "cc-offer" : "";
    this.link.textContent = localName() ? (narrow ? "Share" : "Share as a file") : "Copy link";
    this.link.title = localName() ? "" : "The link opens exactly this network, with these settings.";
  }

  open(subject) {
    clearTimeout(this.timer);
    this.subject = subject;
    this.work.ariaExpanded = subject === "work";
    this.panel.replaceChildren();
    this.panel.hidden = !subject;
    // The theme gives no variable for the page's colour.
    if (subject) this.panel.style.background = getComputedStyle(document.querySelector(".stApp")).backgroundColor;
    return this.panel;
  }

  close() {
    if (this.subject) this.open(null);
  }

  say(text) {
    element("p", this.open("news"), { textContent: text });
    this.timer = setTimeout(() => this.close(), SAID_MS);
  }

  async copy() {
    const link = new URL(location.href);
    if (link.searchParams.has("embed")) for (const name of ["embed", "embed_options"]) link.searchParams.delete(name);
    const field = element("input", this.open("link"), { value: link.href, readOnly: true, ariaLabel: "Link" });
    field.select();
    // A page served over plain HTTP, as in a classroom, has no navigator.clipboard.
    const written = await navigator.clipboard?.writeText(field.value).then(() => true, () => false);
    if (!written && !document.execCommand("copy")) {
      element("p", this.panel, { textContent: "Copy this link. It opens exactly this network, with these settings." });
      return;
    }
    const reach = LOOPBACK.includes(location.hostname) ? " This link works only on this computer." : "";
    this.say(`Link copied. It opens exactly this network, with these settings.${reach}`);
    this.link.focus();
  }

  showWork() {
    if (this.subject === "work") return this.close();
    const panel = this.open("work");
    if (this.state === "unsaved") {
      const why = "This browser cannot keep this network: it is too large, or storage is full or turned off.";
      element("p", panel, { textContent: `${why} A reload would lose it.` });
      element("button", panel, { textContent: "Save it as a file", onclick: () => (this.close(), this.share()) });
    }
    const entries = recent.list();
    if (entries.length) element("p", panel, { textContent: STORED_FOR });
    const list = element("ul", panel);
    for (const { page, search, label, time } of entries) {
      const item = element("li", list);
      element("a", item, { textContent: label, href: `./${encodeURIComponent(page ?? "")}${search}` });
      const when = new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
      element("small", item, { textContent: search === location.search ? "On this page now" : when });
    }
    element("button", panel, { textContent: "Forget my data", onclick: () => this.confirm() });
  }

  confirm() {
    const panel = this.open("work");
    const text = "Remove your uploads and edited networks from this browser, in every tab? This cannot be undone.";
    element("p", panel, { textContent: text });
    element("button", panel, { textContent: "Forget it all", className: "cc-unsaved", onclick: this.forget });
    element("button", panel, { textContent: "Keep it", onclick: () => this.close() }).focus();
  }
}
