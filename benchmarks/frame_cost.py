"""Measure the server's time and bytes for one frame of a drag: python benchmarks/frame_cost.py.

The limit is the time that W and the two methods take alone, which no design can beat. Frames and the limit
are measured in alternation, so that a busy period on the machine slows both.
"""

import statistics
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from cellclust.figures.encoding import to_json
from cellclust.workspace.protocol import Message, Session
from cellclust.workspace.state import Workspace, generated
from cellclust_core import random_network, signal_matrix, solve
from cellclust_core.common.clock import Stopwatch
from cellclust_core.settings import Settings

_SEEDS, _FRAMES = 10, 40


def _frames(seed: int, kind: str) -> list[tuple[float, float, int]]:
    """Return each frame's seconds, the limit's seconds and the reply's bytes. `kind` is what is dragged."""
    workspace = Workspace(generated(Settings(seed=seed)))
    session, frames = Session.of(workspace), []
    version = session.handle(Message())["version"]
    points = dict(zip(("stations", "users"), random_network(100, 200, seed=seed), strict=True))
    start = points.get(kind, points["stations"])[0].tolist()
    for step, turn in enumerate(np.linspace(0, 2 * np.pi, _FRAMES)):
        gesture: dict[str, Any] = {"action": "set", "name": "clusters", "value": step + 1}
        if kind in points:
            x, y = points[kind][0] = (500 + 330 * np.array([np.cos(turn), np.sin(turn)])).round(2).tolist()
            gesture = {"action": "move", "kind": kind, "x": start[0], "y": start[1], "toX": x, "toY": y}
        stopwatch = Stopwatch()
        reply = session.handle(Message(step, "client", workspace.id, (), version, gesture))
        size, seconds = len(to_json(reply).encode()), stopwatch.processor_seconds
        assert "preview" in reply
        stopwatch, W = Stopwatch(), signal_matrix(points["stations"], points["users"])
        for method in ("dot-product", "spectral"):
            solve(W, gesture.get("value", Settings.clusters), method, seed=seed)
        frames.append((seconds, stopwatch.processor_seconds, size))
    return frames


def main() -> None:
    print(f"{'Dragging':<10}{'frame ms':>10}{'limit ms':>10}{'ratio':>8}{'median kB':>11}{'largest kB':>12}")
    with threadpool_limits(1):
        _frames(0, "stations")  # This loads the kernels.
        for kind in ("stations", "users", "M"):
            seconds, limits, sizes = zip(
                *(f for seed in range(_SEEDS) for f in _frames(seed, kind)), strict=True
            )
            frame, limit = statistics.mean(seconds), statistics.mean(limits)
            print(
                f"{kind:<10}{1000 * frame:>10.1f}{1000 * limit:>10.1f}{frame / limit:>8.2f}"
                f"{statistics.median(sizes) / 1000:>11.1f}{max(sizes) / 1000:>12.1f}"
            )


if __name__ == "__main__":
    main()
