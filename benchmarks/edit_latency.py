"""How long Compare takes to answer a click, in Chromium: python benchmarks/edit_latency.py"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright
from serving import BROWSER_FLAGS, find_chromium, served

TARGET_S = 0.3

# Each time ends after the frame that shows the change has been painted.
_STOPWATCH = """() => {
    const painted = async (shows) => {
        do await new Promise(requestAnimationFrame); while (!shows());
        await scheduler.postTask(() => {}, { priority: "user-blocking" });
    };
    const maps = [...document.querySelectorAll(".cc-map")];
    window.timed = new Promise((done) => addEventListener("pointerup", async ({ timeStamp }) => {
        const marked = maps.every((map) => map.querySelector(".cc-mark"));
        await painted(() => true);
        const marker = performance.now() - timeStamp;
        await painted(() => maps.every((map) => map.dataset.pending === "0"));
        done([marked ? marker : NaN, performance.now() - timeStamp]);
    }, { once: true }));
}"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edits", type=int, default=30)
    parser.add_argument("--query", default="", help="another scenario, as in a link: stations=500&users=2000")
    args = parser.parse_args()
    rng, times = np.random.default_rng(0), []
    with (
        tempfile.TemporaryDirectory() as folder,
        served(Path(folder, "log")) as (url, _),
        sync_playwright() as tools,
    ):
        browser = tools.chromium.launch(executable_path=find_chromium(), args=BROWSER_FLAGS)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{url}/?{args.query}")
        page.locator('[data-key="map-right"] .xtick text').first.wait_for(timeout=180_000)
        box = page.locator(".cc-overlay").first.bounding_box()
        assert box
        for x, y in rng.uniform(0.05, 0.95, (args.edits, 2)):
            # Pauses of all lengths, so that some clicks come while the charts below are being filled in.
            page.wait_for_timeout(rng.uniform(300, 3000))
            page.evaluate(_STOPWATCH)
            page.mouse.click(box["x"] + x * box["width"], box["y"] + y * box["height"])
            times.append(page.evaluate("window.timed"))
    marker, maps = np.array(times).T / 1000
    for name, seconds in (("marker shown", marker), ("both maps redrawn", maps)):
        print(f"{name:<18} median {np.median(seconds):.3f} s, 90% within {np.percentile(seconds, 90):.3f} s")
    if not args.query:
        print(f"median / target of {TARGET_S} s: {np.median(maps) / TARGET_S:.2f}")


if __name__ == "__main__":
    main()
