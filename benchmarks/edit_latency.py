"""Measure how long clicks and drags take to show on both maps, compared with another version.

Run it as: python benchmarks/edit_latency.py
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, sync_playwright
from serving import BROWSER_FLAGS, find_chromium, served
from versions import NOW, add_against, checkouts

from cellclust_core import random_network
from cellclust_core.common.arrays import Floats

_PATIENCE_MS = 180_000
_NETWORKS = {
    "100 / 200 / 20": ("", 16),
    "2,000 / 20,000 / 200": ("stations=2000&users=20000&side=3000&clusters=200", 6),
}
"""The link's query and the number of clicks, for each network."""

# This script times a click. Each time ends after the frame that shows the change has been painted.
_STOPWATCH = """() => {
    const painted = async (shows) => {
        do await new Promise(requestAnimationFrame); while (!shows());
        await scheduler.postTask(() => {}, { priority: "user-blocking" });
    };
    const maps = [...document.querySelectorAll(".cc-map")];
    window.timed = new Promise((done, fail) => addEventListener("pointerup", async ({ timeStamp }) => {
        const marked = maps.every((map) => map.querySelector(".cc-mark"));
        setTimeout(() => fail(new Error("The maps were not painted.")), 180000);
        await painted(() => true);
        const marker = performance.now() - timeStamp;
        await painted(() => maps.every((map) => map.dataset.pending === "0"));
        done([marked ? marker : NaN, performance.now() - timeStamp]);
    }, { once: true }));
}"""

# This script moves a pressed pointer in circles, and returns the times at which a frame showed new figures
# on both maps. A real mouse gives the page one move per frame. Playwright's mouse waits for each move to be
# handled before it sends the next, so it skips frames, and would itself limit the rate of updates.
_DRAG = """async ({ seconds, x, y, radius }) => {
    const plots = [...document.querySelectorAll(".cc-map .cc-plot")];
    const [painted, end] = [[], performance.now() + 1000 * seconds];
    for (let last = plots.map((plot) => plot.data); performance.now() < end; ) {
        await new Promise(requestAnimationFrame);
        const angle = seconds - (end - performance.now()) / 1000;
        const [clientX, clientY] = [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
        const mouse = { pointerId: 1, pointerType: "mouse", isPrimary: true, buttons: 1, bubbles: true };
        plots[0].dispatchEvent(new PointerEvent("pointermove", { ...mouse, clientX, clientY }));
        if (plots.some((plot, side) => plot.data === last[side])) continue;
        last = plots.map((plot) => plot.data);
        painted.push(performance.now());
    }
    return painted;
}"""
_DRAG_S = 6


def _drag(browser: Browser, url: str) -> Floats:
    """Return the seconds between painted updates, while a station is dragged in circles.

    The network is the default one.
    """
    with browser.new_page(viewport={"width": 1366, "height": 768}) as page:
        page.set_default_timeout(_PATIENCE_MS)
        page.goto(url)
        page.locator('.cc-screen[data-live="true"]').wait_for()
        page.wait_for_timeout(2000)
        box = page.locator(".cc-overlay").first.bounding_box()
        assert box
        middle = np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])
        page.mouse.move(*middle + (random_network(100, 200)[0][0] - 500) * [1, -1] * box["width"] / 1030)
        page.mouse.down()
        circle = {"seconds": _DRAG_S, "x": middle[0], "y": middle[1], "radius": box["width"] / 3}
        return np.diff(page.evaluate(_DRAG, circle)) / 1000


def _clicks(browser: Browser, url: str, edits: int) -> Floats:
    """Return the seconds from each click until its marker is painted, and until both maps are."""
    rng, times = np.random.default_rng(0), []
    with browser.new_page(viewport={"width": 1366, "height": 768}) as page:
        page.set_default_timeout(_PATIENCE_MS)
        page.goto(url)
        page.locator('[data-key="map-right"][data-pending]').wait_for()
        page.get_by_role("button", name="Add station").click()
        for x, y in rng.uniform(0.1, 0.9, (edits + 1, 2)):
            # Vary the pauses, so that some clicks arrive while the last one's work is still running.
            page.wait_for_timeout(rng.uniform(300, 2000))
            box = page.locator(".cc-overlay").first.bounding_box()
            assert box
            page.evaluate(_STOPWATCH)
            page.mouse.click(box["x"] + x * box["width"], box["y"] + y * min(box["height"], 760 - box["y"]))
            times.append(page.evaluate("window.timed"))
    return np.array(times[1:]) / 1000  # The first click may have to wait for compilation.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_against(parser)
    parser.add_argument(
        "--edits", type=int, choices=range(1, 201), metavar="1..200", help="clicks on each network"
    )
    parser.add_argument("--query", help="one other network, as in a link: stations=500&users=2000")
    args = parser.parse_args()
    networks = _NETWORKS if args.query is None else {args.query or "the default": (args.query, 10)}
    medians, between = {}, {}
    print(f"{'':<36}clicks  marker s  both maps: median s  90% s")
    with (
        checkouts(args.against) as folders,
        tempfile.TemporaryDirectory() as logs,
        sync_playwright() as tools,
    ):
        browser = tools.chromium.launch(executable_path=find_chromium(), args=BROWSER_FLAGS)
        for name, folder in folders.items():
            with served(Path(logs, "log"), cwd=folder) as (url, _):
                for title, (query, edits) in networks.items():
                    marker, maps = _clicks(browser, f"{url}/?{query}", args.edits or edits).T
                    medians[name, title] = np.median(maps)
                    print(
                        f"{name:<12}{title:<24}{len(maps):>6}{np.median(marker):>10.3f}"
                        f"{np.median(maps):>21.3f}{np.percentile(maps, 90):>7.3f}",
                        flush=True,
                    )
                if args.query is None:
                    between[name] = _drag(browser, url)
    for title in networks if args.against in folders else ():
        print(f"{title}, {NOW} / {args.against}: {medians[NOW, title] / medians[args.against, title]:.2f}")
    for name, gaps in between.items():
        mean, slow = gaps.mean(), np.percentile(gaps, 90)
        print(f"A drag, {name}: {len(gaps)} updates, {mean:.3f} s apart on average; 90% within {slow:.3f} s")
    if args.against in between:
        print(f"A drag, {NOW} / {args.against}: {between[NOW].mean() / between[args.against].mean():.2f}")


if __name__ == "__main__":
    main()
