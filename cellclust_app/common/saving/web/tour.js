// The browser's copy of the visitor's own tour. tour_storage.py is the other end.
// The copy starts with the stamp of its version. A tab whose server has another version sends the copy there,
// so all tabs edit one tour.
import * as store from "./store.js";

const NAME = "tour";
const tabs = new BroadcastChannel("cellclust-tour");
const [written, offered] = [new Set(), new Set()];
let component;

async function offerCopy() {
  const { data, setStateValue } = component;
  await store.inspect(NAME);
  const [text = ""] = await store.texts(NAME);
  const stamp = text.slice(0, text.indexOf("."));
  const offer = `${data.workspace} ${data.stamp} ${stamp}`;
  if (data.stamp !== component.data.stamp || offered.has(offer)) return;
  if (text ? stamp === data.stamp : !data.wanted) return;
  offered.add(offer);
  setStateValue("stored", text);
}

let queue = Promise.resolve();

export function synchronise(latest) {
  component = latest;
  const { data, setStateValue } = latest;
  queue = queue.then(async () => {
    if (!data.text || written.has(data.stamp)) return latest === component && offerCopy();
    written.add(data.stamp);
    await store.put([{ name: NAME, group: NAME, text: data.text }]);
    if (store.isSafe(NAME)) tabs.postMessage("changed");
    else setStateValue("failed", true);
  });
}

tabs.onmessage = () => component?.parentElement.isConnected && synchronise(component);
