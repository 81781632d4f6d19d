// Stores the last URL of each piece of work, so that a visitor who closed the tab can find it again.
import { localName } from "./history.js";
import { isStale } from "./store.js";

const PREFIX = "cellclust-work-";
const FORGOTTEN = "cellclust-forgotten";
const MOST = 8;
const PAGE = Math.random().toString(36).slice(2);
let piece = 0;

/** Return what `work` returns, or `otherwise` if it throws. A browser may refuse all storage. */
function attempt(work, otherwise) {
  try {
    return work();
  } catch {
    return otherwise;
  }
}

function networkIn(search) {
  const query = new URLSearchParams(search);
  return localName(search) ?? (`${query.get("edits") ?? ""}${query.get("labels") ?? ""}` || null);
}

/** Tell whether a URL's query shows a network, or clusters, that settings alone would not generate. */
export function isWork(search) {
  return networkIn(search) !== null;
}

function keys() {
  return attempt(() => Object.keys(localStorage), []).filter((key) => key.startsWith(PREFIX));
}

/** Return the stored entries, newest first. Remove those that are stale, damaged or beyond the newest `MOST`. */
export function list() {
  const read = (key) => ({ ...attempt(() => JSON.parse(localStorage.getItem(key))), key });
  const usable = ({ search, time }) => typeof search === "string" && search.startsWith("?") && !isStale(time);
  const all = keys().map(read);
  const kept = all.filter(usable).sort((a, b) => b.time - a.time).slice(0, MOST);
  for (const entry of all) if (!kept.includes(entry)) localStorage.removeItem(entry.key);
  return kept;
}

/**
 * Store the current URL as recent work.
 *
 * Each loaded page has its own entries: one for each upload, and one for each series of edits. A series ends when
 * another network is shown, or an empty one, whose `label` is "".
 */
export function note(label) {
  const { search, pathname } = location;
  if (!isWork(search) || label === "") return void piece++;
  const key = `${PREFIX}${PAGE}-${localName()?.split("-")[0] ?? `link${piece}`}`;
  const same = list().filter((entry) => networkIn(entry.search) === networkIn(search));
  for (const entry of same) localStorage.removeItem(entry.key);
  label ??= same[0]?.label ?? "A network edited by hand";
  const page = pathname.split("/").at(-1);
  attempt(() => localStorage.setItem(key, JSON.stringify({ page, search, label, time: Date.now() })));
}

export function clear() {
  for (const key of keys()) localStorage.removeItem(key);
}

export function sayForgotten() {
  attempt(() => sessionStorage.setItem(FORGOTTEN, "yes"));
}

/** Return true once, on the first page that loads after `sayForgotten`. */
export function justForgotten() {
  return attempt(() => {
    const said = sessionStorage.getItem(FORGOTTEN) !== null;
    sessionStorage.removeItem(FORGOTTEN);
    return said;
  }, false);
}
