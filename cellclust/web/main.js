// The component's entry point. It maintains one view in each mounted element, and passes new data to that view.
import { PaintingView } from "./brush.js";
import { ChartView } from "./chart.js";
import { MapView } from "./map.js";
import { PlayerView } from "./player.js";
import { element, setPlotlyFolder, themeOf } from "./plotting.js";
import { ScreenView } from "./screen.js";
import { StagesView } from "./stages.js";
import { ToyView } from "./toy.js";

const VIEWS = { chart: ChartView, map: MapView, painting: PaintingView, player: PlayerView, screen: ScreenView, stages: StagesView, toy: ToyView };
const mounted = new Map();
let styles;

function loadStyles(href) {
  return new Promise((resolve) => {
    const link = element("link", "", document.head);
    Object.assign(link, { rel: "stylesheet", href, onload: resolve, onerror: resolve });
  });
}

export async function update({ parentElement, data, setStateValue }, folder, plotlyFolder) {
  styles ??= Promise.all(["plots", "screen", "questions", "tour"].map((name) => loadStyles(`${folder}${name}.css`)));
  setPlotlyFolder(plotlyFolder);
  await styles;
  if (!parentElement.isConnected) return;
  // A screen that has left the page must give up the socket before the next one opens it.
  for (const [parent, { root }] of mounted) if (!root.isConnected) unmount(parent);
  let entry = mounted.get(parentElement);
  // Streamlit may reuse the same element for another component.
  if (entry && entry.key !== data.key) entry = unmount(parentElement);
  if (!entry) {
    const root = element("div", `cc-${data.kind}`, parentElement);
    root.dataset.key = data.key;
    entry = { root, key: data.key, theme: JSON.stringify(themeOf(root)), view: new VIEWS[data.kind](root, data) };
    mounted.set(parentElement, entry);
  }
  entry.view.update(data, setStateValue);
}

function unmount(parent) {
  const { view, root } = mounted.get(parent);
  mounted.delete(parent);
  view.destroy();
  root.remove();
}

// Poll for removed components, because Streamlit's clean-up hook also fires on mounted ones. Poll for a new theme or a
// change in the window's height too, because nothing reports those.
setInterval(() => {
  for (const [parent, entry] of mounted) {
    if (!entry.root.isConnected) {
      unmount(parent);
      continue;
    }
    entry.view.refit?.();
    const theme = JSON.stringify(themeOf(entry.root));
    if (theme !== entry.theme) {
      entry.theme = theme;
      entry.view.restyle();
    }
  }
}, 400);
