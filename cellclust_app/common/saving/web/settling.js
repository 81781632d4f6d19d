// Delays clicks on Copy link and the downloads until the page has stopped changing. A typed value is sent to the server
// only when its box loses the focus, which happens as the button is pressed. Without the delay, the button would act on
// the old value.
const LOOK_MS = 60;
const QUIET_LOOKS = 3;
const RUN_STARTS_MS = 1500;
const PATIENCE_MS = 10_000;
const WAITING = '[data-testid="stDownloadButton"] button, .cc-link';

const busy = () => document.querySelector('.cc-screen[data-settled="false"], .stApp:not([data-test-script-state="notRunning"])');

const pause = () => new Promise((resolve) => setTimeout(resolve, LOOK_MS));

/**
 * Wait until the page is idle. After `typing` in one of Streamlit's boxes, a slow browser may be late to start the run.
 */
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
  // Leaving a box sends its value. Pressing a button leaves the box just before the click.
  window.addEventListener("focusout", ({ target }) => target === typed?.target && (typed.time = performance.now()), true);
  const hold = async (event) => {
    const pressed = event.target.closest?.(WAITING);
    if (!pressed || passing || !(typed || busy())) return;
    event.stopPropagation();
    const justTyped = Boolean(typed?.target.closest(".stNumberInput, .stTextInput")) && performance.now() - typed.time < RUN_STARTS_MS;
    typed = null;
    await settled(justTyped);
    // The page may have replaced the button with a new one.
    const twin = () => [...document.querySelectorAll(WAITING)].find((each) => each.textContent === pressed.textContent);
    passing = true;
    (pressed.isConnected ? pressed : twin())?.click();
    passing = false;
  };
  window.addEventListener("click", hold, true);
}
