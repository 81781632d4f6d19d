// The entry point of the hidden components. Each has a role: "storage" is on every page and adds the top bar, "link"
// writes a link into the URL, "fetch" sends stored data to the server, and "tour" synchronises the tour's copy.
import { Bar } from "./bar.js";
import { localName, watchUrl } from "./history.js";
import { showPages } from "./pages.js";
import * as recent from "./recent.js";
import { holdClicksUntilSettled } from "./settling.js";
import * as store from "./store.js";
import { synchronise } from "./tour.js";

const PARTS_WAIT_MS = 2000;
const app = document.querySelector(".stApp");
const tabs = new BroadcastChannel("cellclust");
const fetched = new Set();
let tell = () => {};
let report = () => {};
let workLabel;
let forgetting = false;
let timer;

const bar = new Bar({ share: () => tell("share", true), forget: forgetEverywhere });

/** Tell whether work would be lost if the page closed now. */
function atRisk() {
  const name = localName();
  return !forgetting && name !== null && !store.isSafe(name);
}

/** Make sure that the browser has the data that the URL names, and ask the server for it if it does not arrive. */
async function check(waited = false) {
  clearTimeout(timer);
  const name = localName();
  const { lacking, writing, label } = name ? await store.inspect(name) : { lacking: [] };
  if (forgetting || name !== localName()) return;
  if (lacking.length) {
    if (waited && app.dataset.testScriptState === "notRunning") tell("lacks", lacking.join("-"));
    clearTimeout(timer);
    timer = setTimeout(() => check(true), PARTS_WAIT_MS);
  } else if (!atRisk()) {
    recent.note(label ?? workLabel);
  }
  bar.update(lacking.length || writing ? "waiting" : atRisk() ? "unsaved" : "safe");
}

async function forget() {
  forgetting = true;
  recent.clear();
  await store.clear();
}

/** Delete the stored data in all tabs. Loading a new page starts a new session, so Undo cannot bring the data back. */
async function forgetEverywhere() {
  tabs.postMessage("forget");
  await forget();
  recent.sayForgotten();
  location.replace(location.pathname);
}

tabs.onmessage = async () => {
  await forget();
  if (recent.isWork(location.search)) location.replace(location.pathname);
  else location.reload();
};

store.tidy();
holdClicksUntilSettled();
const writeLink = watchUrl((link) => {
  workLabel = link?.label;
  check();
});
document.addEventListener("visibilitychange", () => document.hidden || check());
window.addEventListener("beforeunload", (event) => {
  if (atRisk() || (!forgetting && document.querySelector('[class*="st-key-unsaved"]'))) event.preventDefault();
});

const isConnected = () => app.dataset.testConnectionState === "CONNECTED";

// Report the URL when the connection drops, because a restarted server must open the current one. Ask for a rerun when
// the connection returns, because that server knows no fragment until the whole page has run.
new MutationObserver(() => (isConnected() ? tell("rerun", true) : report("query", location.search))).observe(app, {
  attributeFilter: ["data-test-connection-state"],
});

/** Write a link into the URL, and store the parts that it refers to. */
async function takeLink({ workspace, link, parts = [] }) {
  if (forgetting) return;
  const missing = parts.filter(({ name }) => !store.has(name));
  const stored = store.put(missing);
  writeLink(workspace, link);
  if (!isConnected()) report("query", location.search);
  await stored;
  if (missing.length) check();
}

window.addEventListener("cellclust-reply", ({ detail }) => {
  takeLink(detail);
  if (detail.rerun) tell("rerun", true);
});

const ROLES = {
  storage({ data, parentElement, setTriggerValue, setStateValue }) {
    [tell, report] = [setTriggerValue, setStateValue];
    bar.attach(parentElement);
    showPages(parentElement, data.pages, data.page);
    check();
  },
  link({ data }) {
    takeLink(data);
  },
  tour: synchronise,
  async fetch({ data, setStateValue }) {
    if (fetched.has(data.key)) return;
    fetched.add(data.key);
    setStateValue("parts", await store.texts(data.name));
  },
};

export function update(component) {
  if (!forgetting) ROLES[component.data.role](component);
}
