// Stores the parts of networks in IndexedDB. A part never changes. A network's name is its parts' names, joined by
// dashes.
const KEEP_MS = 30 * 24 * 3600 * 1000;
/** How many of its own bases a page stores for Back and Forward, and how many edits of each base. */
const MOST = { bases: 10, edits: 100 };

/** The parts that this page has seen, by name. One that is not stored has its text here, for a server restart. */
const met = new Map();
const written = {};
const PAGE = Math.random().toString(36).slice(2);
let opening;

function result(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

async function open() {
  const request = indexedDB.open("cellclust", 1);
  request.onupgradeneeded = () => ["texts", "notes"].forEach((name) => request.result.createObjectStore(name));
  const database = await result(request);
  database.onclose = database.onversionchange = () => {
    database.close();
    opening = undefined;
  };
  return database;
}

/** Return the result of `work(texts, notes)` once its writes are complete, or undefined if the browser refuses. */
async function transact(work) {
  try {
    const transaction = (await (opening ??= open())).transaction(["texts", "notes"], "readwrite");
    const complete = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
    const stores = ["texts", "notes"].map((name) => transaction.objectStore(name));
    return (await Promise.all([work(...stores), complete]))[0];
  } catch {
    return undefined;
  }
}

function dropIf(name, condition) {
  return transact(async (texts, notes) => {
    const note = await result(notes.get(name));
    if (note && condition(note)) [texts, notes].forEach((store) => store.delete(name));
  });
}

export async function put(parts) {
  for (const { name, text, label } of parts) met.set(name, { text, label, stored: false, writing: true });
  for (const { name, group, text, label } of parts) {
    const write = (texts, notes) => {
      texts.put(text, name);
      notes.put({ label, page: PAGE, used: Date.now() }, name);
      return true;
    };
    const stored = text !== null && (await transact(write));
    met.set(name, stored ? { label, stored } : { text, label, stored: false });
    const names = (written[group] = [...(written[group] ?? []).filter((other) => other !== name), name]);
    for (const old of names.splice(0, names.length - (MOST[group] ?? MOST.edits))) {
      met.delete(old);
      dropIf(old, (note) => note.page === PAGE);
    }
  }
}

/** Return the parts of a network that this page lacks, whether any is being written, and the network's label. */
export async function inspect(network) {
  const names = network.split("-");
  for (const name of names) {
    const note = await transact(async (_, notes) => {
      const found = await result(notes.get(name));
      // Once a second page uses a part, the page that wrote it may no longer delete it.
      if (found) notes.put({ ...found, page: found.page === PAGE ? PAGE : null, used: Date.now() }, name);
      return found;
    });
    if (note) met.set(name, { label: note.label, stored: true });
    else if (met.get(name)?.stored) met.delete(name);
  }
  const lacking = names.filter((name) => !met.has(name));
  return { lacking, writing: names.some((name) => met.get(name)?.writing), label: met.get(names.at(-1))?.label };
}

export function has(name) {
  return met.has(name);
}

export function isSafe(network) {
  return network.split("-").every((name) => met.get(name)?.stored);
}

/** Return the texts of a network's parts, or an empty list if one is missing. */
export async function texts(network) {
  const read = async (name) => met.get(name)?.text ?? (await transact((store) => result(store.get(name))));
  const found = await Promise.all(network.split("-").map(read));
  return found.every(Boolean) ? found : [];
}

export function clear() {
  met.clear();
  return transact((...stores) => stores.forEach((store) => store.clear()));
}

export function isStale(time) {
  return !(Date.now() - time < KEEP_MS);
}

/** Delete the parts that have not been used for `KEEP_MS`. */
export function tidy() {
  return transact(async (texts, notes) => {
    const [names, all] = await Promise.all([result(notes.getAllKeys()), result(notes.getAll())]);
    for (const name of names.filter((_, index) => isStale(all[index]?.used))) {
      [texts, notes].forEach((store) => store.delete(name));
    }
  });
}
