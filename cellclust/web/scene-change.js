// Which keys and swipes change a tour's scene, and how the change is animated.
const PAGE_KEYS = { PageDown: 1, PageUp: -1 };
const ARROW_KEYS = { ArrowRight: 1, ArrowLeft: -1 };
const SWIPE_PX = 60;
const FLICK_MS = 300;
const FADE_MS = 450;

export const prefersStillness = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

/** Return 1 or -1 if a key changes the scene, and otherwise 0. A focused slider or map uses the arrow keys itself. */
export function sceneStep({ key, target, altKey, ctrlKey, metaKey, shiftKey }) {
  if (altKey || ctrlKey || metaKey || shiftKey) return 0;
  const usesArrows = target.closest?.('input, select, .cc-map[data-keyboard="true"]');
  return PAGE_KEYS[key] ?? (usesArrows ? 0 : (ARROW_KEYS[key] ?? 0));
}

/** Return 1 or -1 if a touch was a swipe, and otherwise 0. One that began `onPoint` is a drag, unless it is quick. */
export function swipeStep(start, end, onPoint) {
  const [across, down] = [end.clientX - start.clientX, end.clientY - start.clientY];
  const sideways = Math.abs(across) > SWIPE_PX && Math.abs(across) > 2 * Math.abs(down);
  return sideways && (!onPoint || end.timeStamp - start.timeStamp < FLICK_MS) ? -Math.sign(across) : 0;
}

/** Fade out a copy of the maps as they are now, and fade in whatever is drawn next. */
export function crossfade(root) {
  if (prefersStillness()) return;
  const timing = { duration: FADE_MS, easing: "ease-in-out" };
  for (const map of root.querySelectorAll("canvas.cc-plot")) {
    const { left, top, width, height } = map.getBoundingClientRect();
    if (!width || !map.width || getComputedStyle(map).visibility === "hidden") continue;
    const copy = Object.assign(document.createElement("canvas"), { width: map.width, height: map.height, className: "cc-fading" });
    copy.style.cssText = `left:${left}px;top:${top}px;width:${width}px;height:${height}px`;
    copy.getContext("2d").drawImage(map, 0, 0);
    document.body.append(copy);
    copy.animate({ opacity: [1, 0] }, timing).onfinish = () => copy.remove();
  }
  root.animate({ opacity: [0, 1] }, timing);
}
