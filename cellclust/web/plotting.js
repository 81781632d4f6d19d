// Plotly, the theme's colours, and the few DOM helpers that all views use.
export let Plotly;
let plotlyFolder, plotlyLoading;

export function setPlotlyFolder(folder) {
  plotlyFolder = folder;
}

/** Load Plotly, once and only when needed. It is large, and maps do not use it. */
export function loadPlotly() {
  return (plotlyLoading ??= new Promise((resolve, reject) => {
    const script = element("script", "", document.head);
    script.onerror = reject;
    // Our own reference, since Streamlit's charts overwrite window.Plotly.
    script.onload = () => resolve((Plotly = window.Plotly));
    script.src = `${plotlyFolder}plotly.min.js`;
  }));
}

export function element(tag, className, parent, text = "") {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.textContent = text;
  parent?.append(made);
  return made;
}

/** Set an element's text cheaply. Replacing its text node would make the browser restyle much of the page. */
export function write(target, text) {
  if (target.textContent === text) return;
  if (text && target.childNodes.length === 1 && target.firstChild.nodeType === Node.TEXT_NODE) target.firstChild.data = text;
  else target.textContent = text;
}

/** Write a sentence in which the words between asterisks are red, unless it is a user's `literal` text. */
export function writeMarked(target, text, literal = false) {
  if (target.marked === text) return;
  target.marked = text;
  target.replaceChildren(...(literal ? [text] : text.split("*")).map((part, at) => (at % 2 ? element("b", "cc-red", null, part) : part)));
}

export function button(parent, text, title, onClick) {
  const made = element("button", "cc-button", parent, text);
  Object.assign(made, { type: "button", title, onclick: onClick });
  return made;
}

export function themeOf(root) {
  const style = getComputedStyle(root);
  const read = (name, fallback) => style.getPropertyValue(name).trim() || fallback;
  const paper = read("--st-background-color", "#ffffff");
  const dark = /^#[0-7]/.test(paper);
  return {
    ink: read("--st-text-color", "#1d2433"),
    paper,
    dark,
    border: dark ? "#aab2c2" : "#4a5263",
    muted: dark ? "#a9b1c0" : "#5b6475",
    grid: "rgba(128,134,148,0.28)",
    font: read("--st-font", "sans-serif"),
  };
}

/** Parse a figure's JSON, with the theme's colours in place of "$ink" and the like. */
export function themed(text, theme) {
  return JSON.parse(text.replace(/"\$(ink|paper|grid|border|muted)"/g, (_, name) => JSON.stringify(theme[name])));
}

let webgl;
function drawable(trace) {
  if (trace.type !== "scattergl") return trace;
  webgl ??= Boolean(document.createElement("canvas").getContext("webgl"));
  return webgl ? trace : { ...trace, type: "scatter" };
}

export function draw(target, traces, layout, config = {}) {
  const { ink, paper, grid, font } = themeOf(target);
  const full = {
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    font: { family: font, size: 13, color: ink },
    hoverlabel: { bgcolor: paper, bordercolor: grid, align: "left", font: { family: font, color: ink } },
    modebar: { bgcolor: "rgba(0,0,0,0)", color: "#8b919c", activecolor: ink },
    ...layout,
  };
  const options = { displaylogo: false, showSendToCloud: false, displayModeBar: false, ...config };
  return Plotly.react(target, traces.map(drawable), full, options);
}

/** Call `onResize` when the width or height of `target` changes. Returns the observer. */
export function watchSize(target, onResize) {
  let last = "";
  const observer = new ResizeObserver(() => {
    const size = `${target.clientWidth} ${target.clientHeight}`;
    if (last && size !== last) onResize();
    last = size;
  });
  observer.observe(target);
  return observer;
}
