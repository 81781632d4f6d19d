// What surrounds a map's picture: the key to its colours, its scale and its legend.
import { button, element, write } from "./plotting.js";

export const KEY_WIDTH = 60;
export const ZOOM_WIDTH = 28;

/** Return the largest of 1, 2, 5, 10, 20, ... that is at most `limit`. */
function roundBelow(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  return power * [5, 2, 1].find((factor) => factor === 1 || factor * power <= limit);
}

export function showKey(holder, key) {
  holder.replaceChildren();
  holder.hidden = !key;
  if (!key) return;
  element("div", "cc-key-bar", holder).style.background = `linear-gradient(to top, ${key.colours})`;
  for (const [share, text] of key.ticks) {
    element("span", "", holder, text.replace("-", "−")).style.bottom = `calc(${share} * (100% - 1em))`;
  }
  element("b", "", holder, key.title);
}

export function zoomButtons(parent, group) {
  const root = element("div", "cc-zoom", parent);
  for (const [text, title, action] of [
    ["+", "Zoom in (or Ctrl and the mouse wheel)", () => group.zoom(1.6)],
    ["−", "Zoom out", () => group.zoom(1 / 1.6)],
    ["□", "Show the whole area", () => group.fit()],
  ]) {
    button(root, text, title, action).ariaLabel = title;
  }
  return root;
}

export function showScale(holder, lens) {
  const metres = roundBelow(lens.view.span / 4);
  write(holder, metres >= 1000 ? `${metres / 1000} km` : `${Number(metres.toFixed(1))} m`);
  holder.style.width = `${metres * lens.scale}px`;
}

/** Show the meanings of the marks, and a line that describes the network. */
export function showLegend(holder, { legend, census }) {
  if (holder.shown !== String(legend)) {
    holder.shown = String(legend);
    holder.replaceChildren();
    for (const [mark, colour, name] of legend) {
      const entry = element("span", "", holder);
      element("i", mark ? "" : "cc-sector", entry, mark).style.color = colour;
      entry.append(name);
    }
    element("span", "cc-census", holder);
  }
  write(holder.lastChild, census);
}
