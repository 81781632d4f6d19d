"""Measure the time from starting the server until the page is drawn.

Usage: python benchmarks/start_up.py

A browser that is already running opens the page as soon as the server listens, with nothing in its cache. A
first start has no compiled kernels. The cases take turns, and each ratio is taken within one round.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright
from serving import BROWSER_FLAGS, ROOT, find_chromium, served
from versions import NOW, add_against, checkouts

APP = (sys.executable, "-m", "cellclust_app")
# `streamlit run`, with the port that `served` adds.
_STREAMLIT = """import sys; from streamlit.web.cli import main
main(["run", "line.py", "--server.port", sys.argv[2], "--server.address=127.0.0.1", "--server.headless=true",
      "--logger.hideWelcomeMessage=true", "--browser.gatherUsageStats=false",
      "--server.fileWatcherType=none"])"""
_LINE_SHOWN = "document.body.textContent.includes('One line')"
_MAPS_SHOWN = """["left", "right"].every((side) => {
    const map = document.querySelector(`[data-key="map-${side}"]`);
    const score = document.querySelector(`.cc-figures[data-side="${side}"] dd`);
    return map?.dataset.pending && /\\d/.test(score?.textContent ?? "");
})"""
_ONE_LINE, _LATER = "a one-line Streamlit page", "later start"
_PATIENCE_MS = 600_000


def wait_s(browser: Browser, command: tuple[str, ...], folder: Path, cache: Path, shown: str) -> float:
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        page, began = context.new_page(), time.perf_counter()
        with served(cache.parent / "log", command, folder, variables={"NUMBA_CACHE_DIR": str(cache)}) as (
            url,
            _,
        ):
            page.goto(url, wait_until="commit", timeout=_PATIENCE_MS)
            page.wait_for_function(shown, polling=50, timeout=_PATIENCE_MS)
            return time.perf_counter() - began


def one_round(
    browser: Browser, folders: dict[str, Path], scratch: Path, later_starts: int
) -> dict[str, float]:
    """Time each version's first start, and then this version's later starts with the cache that it left."""
    waits, cache = {}, scratch
    for name, folder in folders.items():
        cache = Path(tempfile.mkdtemp(dir=scratch))
        waits[f"first start ({name})"] = wait_s(browser, APP, folder, cache, _MAPS_SHOWN)
    line = (sys.executable, "-c", _STREAMLIT)
    pairs = [
        (wait_s(browser, line, scratch, cache, _LINE_SHOWN), wait_s(browser, APP, ROOT, cache, _MAPS_SHOWN))
        for _ in range(later_starts)
    ]
    return waits | dict(zip((_ONE_LINE, _LATER), map(median, zip(*pairs, strict=True)), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, choices=range(1, 21), metavar="1..20")
    about = "in each round, which gives their median"
    parser.add_argument(
        "--later-starts", type=int, default=3, choices=range(1, 21), metavar="1..20", help=about
    )
    add_against(parser)
    args = parser.parse_args()
    if (chromium := find_chromium()) is None:
        sys.exit("This needs Chromium on the PATH, or in CELLCLUST_CHROMIUM.")
    with (
        checkouts(args.against) as folders,
        tempfile.TemporaryDirectory() as name,
        sync_playwright() as playwright,
    ):
        scratch = Path(name)
        for folder in folders.values():
            # An installation writes Python's bytecode, so even a first start has that.
            packages = map(str, folder.glob("cellclust*"))
            subprocess.run([sys.executable, "-m", "compileall", "-q", *packages], check=True)
        (scratch / "line.py").write_text("import streamlit; streamlit.write('One line')")
        browser = playwright.chromium.launch(executable_path=chromium, args=BROWSER_FLAGS)
        rounds = []
        for number in range(args.rounds):
            rounds.append(one_round(browser, folders, scratch, args.later_starts))
            waits = "; ".join(f"{case} {seconds:.1f} s" for case, seconds in rounds[-1].items())
            print(f"Round {number + 1}: {waits}", flush=True)
    other = next(iter(folders))
    targets = [(_LATER, _ONE_LINE, 1.5), (f"first start ({NOW})", f"first start ({other})", 0.5)]
    for case, base, target in targets:
        if base != case:
            ratios = [each[case] / each[base] for each in rounds]
            spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
            print(f"{case} / {base}: median {median(ratios):.2f} ({spread}); the target is {target}")


if __name__ == "__main__":
    main()
