// Writes the URL, and gives the browser's history one entry for each thing that the visitor does.
// The workspace's link is the only source of the query. Streamlit may change the page, but would drop the query.
const EMBEDDING = ["embed", "embed_options"];

/** Return the name of the stored network that the URL shows, or null. */
export function localName(search = location.search) {
  return new URLSearchParams(search).get("local");
}

/**
 * Call `changed` after each change of the URL, with the link if one caused it. Return a function that writes a link.
 */
export function watchUrl(changed) {
  let acted = false;
  let written = {};
  for (const type of ["pointerup", "click", "keydown", "keyup", "input", "change", "drop"]) {
    window.addEventListener(type, () => (acted = true), true);
  }
  window.addEventListener("popstate", () => {
    acted = false;
    changed();
  });

  const [push, replace] = [history.pushState.bind(history), history.replaceState.bind(history)];
  const go = (path, search) => {
    if (path === location.pathname && search === location.search) return;
    (acted ? push : replace)({}, "", path + search);
    acted = false;
  };
  history.pushState = (state, title, url) => {
    go(new URL(url, location.href).pathname, location.search);
    changed();
  };

  return (workspace, link) => {
    const { query, revision } = link;
    // Links come by two routes, and an older one may arrive later.
    if (workspace === written.workspace && revision <= written.revision) return;
    written = { workspace, revision };
    const embedding = [...new URLSearchParams(location.search)].filter(([name]) => EMBEDDING.includes(name));
    const whole = [String(new URLSearchParams(embedding)), query].filter(Boolean).join("&");
    go(location.pathname, whole && `?${whole}`);
    // A host that shows the app in a frame, such as Community Cloud, copies this into its own address bar.
    if (window.parent !== window) window.parent.postMessage({ stCommVersion: 1, type: "SET_QUERY_PARAM", queryParams: location.search }, "*");
    changed(link);
  };
}
