// Keeps Copy link and the downloads from acting on a page that is about to change.
// A typed value goes to the server only when its box loses the focus, which is at the very press of the button.
const LOOK_MS = 60;
const QUIET_LOOKS = 3;
const RUN_STARTS_MS = 1500;
const PATIENCE_MS = 10_000;
const WAITING = '[data-testid="stDownloadButton"] button, .cc-link';

const busy = () => document.querySelector('.cc-screen[data-settled="false"], .stApp:not([data-test-script-state="notRunning"])');

const pause = () => new Promise((resolve) => setTimeout(resolve, LOOK_MS));

/** After `typing` in one of Streamlit's boxes, a slow browser may take a while to start the run. */
async function settled(typing) {
  const began = performance.now();
  while (typing && !busy() && performance.now() < began + RUN_STARTS_MS) await pause();
  const deadline = began + PATIENCE_MS;
  for (let quiet = 0; quiet < QUIET_LOOKS && performance.now() < deadline; quiet = busy() ? 0 : quiet + 1) {
    await pause();
  }
}

export function holdClicksUntilSettled() {
  let [typed, passing] = [null, false];
  window.addEventListener("input", ({ target }) => (typed = { target, time: performance.now() }), true);
  // Leaving a box sends its value, which the press of a button does just before the click.
  window.addEventListener("focusout", ({ target }) => target === typed?.target && (typed.time = performance.now()), true);
  const hold = async (event) => {
    const pressed = event.target.closest?.(WAITING);
    if (!pressed || passing || !(typed || busy())) return;
    event.stopPropagation();
    const justTyped = Boolean(typed?.target.closest(".stNumberInput, .stTextInput")) && performance.now() - typed.time < RUN_STARTS_MS;
    typed = null;
    await settled(justTyped);
    // The page may have drawn the button anew.
    const twin = () => [...document.querySelectorAll(WAITING)].find((each) => each.textContent === pressed.textContent);
    passing = true;
    (pressed.isConnected ? pressed : twin())?.click();
    passing = false;
  };
  window.addEventListener("click", hold, true);
}
