"""Where a network came from, and which parts of it are ours and not the user's."""

from dataclasses import dataclass

import numpy as np

from cellclust_core.common.arrays import Flags
from cellclust_core.model.radio import RadioModel
from cellclust_core.model.sectors import Sectors

_QUANTITIES = {"height_m": ("height", " m"), "power_dbm": ("power", " dBm"), "tilt_deg": ("downtilt", "°")}


@dataclass(frozen=True)
class Provenance:
    """Of imported data. File names and the selection are the user's text."""

    files: tuple[str, ...] = ()
    selection: str = ""
    """Which part of the files was taken, in words: an operator, a band, a crop."""
    users_generated: bool | None = False
    """None if it is not known, as in a scenario file of version 1."""
    edited: bool = False
    """Whether points were added, moved or removed by hand."""


def assumed_stations(given: Sectors | None, n_stations: int) -> dict[str, Flags]:
    """For height, power and tilt, a flag for each station whose value the model assumes."""
    return {
        name: np.ones(n_stations, bool) if given is None else np.isnan(getattr(given, name))
        for name in _QUANTITIES
    }


def assumptions(model: RadioModel, n_stations: int) -> list[str]:
    """Sentences on what the model makes up about the stations."""

    def whom(count: int) -> str:
        return "every station" if count == n_stations else f"{count:,} of the {n_stations:,} stations"

    by_count: dict[int, list[str]] = {}
    for name, flags in assumed_stations(model.sectors, n_stations).items():
        word, unit = _QUANTITIES[name]
        by_count.setdefault(int(flags.sum()), []).append(f"{word} {model.assumed(name):g}{unit}")
    round_about = n_stations if model.sectors is None else int(np.isnan(model.sectors.azimuth_deg).sum())
    by_count.setdefault(round_about, []).append("an omnidirectional antenna")
    return [f"Assumed for {whom(count)}: {', '.join(parts)}." for count, parts in by_count.items() if count]
