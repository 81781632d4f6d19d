"""Measure the time that updating the URL adds to an edit, and how many clicks fit in a link."""

import numpy as np

from cellclust.workspace.saving.url import Url
from cellclust.workspace.state import Workspace, generated
from cellclust_core.common.clock import Stopwatch
from cellclust_core.model import editing
from cellclust_core.model.network import Network
from cellclust_core.settings import Settings


def click(workspace: Workspace, rng: np.random.Generator, kind: str) -> None:
    network = workspace.scenario.network
    assert isinstance(network, Network)
    workspace.edit(editing.added(network, kind, rng.integers(0, 100_000, 2) / 100))


def main() -> None:
    rng = np.random.default_rng(0)
    for settings in (Settings(), Settings(stations=2000, users=20_000, side=4472)):
        workspace, seconds = Workspace(generated(settings)), []
        for kind in [*editing.KINDS] * 10:
            click(workspace, rng, kind)
            stopwatch = Stopwatch()
            edits = Url.of(workspace).link().query()["edits"]
            seconds.append(stopwatch.processor_seconds)
        stopwatch = Stopwatch()
        workspace.scenario.signal()
        share = np.median(seconds) / stopwatch.processor_seconds
        print(
            f"{settings.stations:,} x {settings.users:,}: {len(edits)} characters after 20 clicks; "
            f"{1000 * np.median(seconds):.2f} ms an edit, {share:.2f} of the time that W takes"
        )
    workspace, clicks = Workspace(generated(Settings())), -1
    while Url.of(workspace).link().local is None:
        clicks += 1
        click(workspace, rng, "users" if clicks % 3 else "stations")
    print(f"{clicks} clicks fit in a link")


if __name__ == "__main__":
    main()
