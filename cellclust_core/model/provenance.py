"""Where a network came from, and which parts of it are ours and not the user's."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cellclust_core.common.arrays import Flags
from cellclust_core.model.choice import PAPER, LinkModel
from cellclust_core.model.network import MeasuredNetwork, Network, Points
from cellclust_core.model.radio import RadioModel
from cellclust_core.model.sectors import Sectors
from cellclust_core.model.users import Crowd

SUGGESTED = ("clusters", "max_stations")
"""The settings whose suggested values give way to a user's own clusters."""
_QUANTITIES = {"height_m": ("height", " m"), "power_dbm": ("power", " dBm"), "tilt_deg": ("downtilt", "°")}


@dataclass(frozen=True)
class Provenance:
    """File names and the selection are the user's text."""

    files: tuple[str, ...] = ()
    selection: str = ""
    """Which part of the files was taken, in words: an operator, a band, a crop."""
    users_generated: bool | None = False
    """Round imported stations. None if it is not known, as in a scenario file of version 1."""
    edited: bool = False
    """Whether points were added, moved or removed by hand."""
    hand_stations: tuple[int, ...] = ()
    hand_users: tuple[int, ...] = ()
    """The indices of the points that stand where a hand put them."""
    crowd: Crowd | None = None
    """How the users round imported stations were generated, if that is known."""
    planned: bool = False
    """Whether it is a suggested plan, whose results do not depend on the order of the rows."""
    doubts: tuple[str, ...] = ()
    """What may have been read wrongly, until the owner says that it was not."""
    displaced: tuple[tuple[str, Any, Any], ...] = ()
    """Each setting that was chosen for these files: its name, the visitor's own value, and the chosen one."""
    suggested: tuple[tuple[str, int], ...] = ()
    """The name and value of M and of the cap, if a plan suggested them and the user did not set them."""

    def after_edit(self, old: Network, new: Network) -> "Provenance":
        return replace(
            self,
            edited=True,
            hand_stations=_by_hand(old.stations, self.hand_stations, new.stations),
            hand_users=_by_hand(old.users, self.hand_users, new.users),
        )


def _by_hand(old: Points, old_by_hand: tuple[int, ...], new: Points) -> tuple[int, ...]:
    """The new points that do not have the id and the place of an untouched old one."""
    if new is old:
        return old_by_hand
    before, after = (zip(p.ids, *p.xy.T.tolist(), strict=True) for p in (old, new))
    touched = set(old_by_hand)
    untouched = {point for index, point in enumerate(before) if index not in touched}
    return tuple(index for index, point in enumerate(after) if point not in untouched)


def assumed_stations(given: Sectors | None, n_stations: int) -> dict[str, Flags]:
    """For height, power and tilt, a flag for each station that does not give it."""
    return {
        name: np.ones(n_stations, bool) if given is None else np.isnan(getattr(given, name))
        for name in _QUANTITIES
    }


@dataclass(frozen=True, eq=False)
class Origins:
    """What pages, reports and exports say of a network's origin. It holds to no limit of the app."""

    network: Network | MeasuredNetwork
    source: str
    provenance: Provenance
    radio: RadioModel | None
    """The 3GPP model that W comes from, if it does."""

    @classmethod
    def of(
        cls, network: Network | MeasuredNetwork, source: str, provenance: Provenance, model: LinkModel | None
    ) -> "Origins":
        used = isinstance(network, Network)
        return cls(network, source, provenance, model if used and isinstance(model, RadioModel) else None)

    @property
    def model(self) -> str | None:
        """Its name. A measured matrix has none."""
        if isinstance(self.network, MeasuredNetwork):
            return None
        return self.radio.name if self.radio else PAPER

    @property
    def users_generated(self) -> bool | None:
        """None if it is not known."""
        return self.source != "imported" or self.provenance.users_generated

    @property
    def edited(self) -> bool:
        return self.source == "edited" or self.provenance.edited

    @property
    def all_by_hand(self) -> bool:
        placed = len(self.provenance.hand_stations) + len(self.provenance.hand_users)
        return (
            self.provenance.edited
            and placed == len(self.network.station_ids) + len(self.network.user_ids) > 0
        )

    def of_points(self) -> list[str]:
        """For each station and then each user: "file", "generated", "hand" or "unknown"."""
        n_stations = len(self.network.station_ids)
        users = {True: "generated", False: "file", None: "unknown"}[self.users_generated]
        found = ["file" if self.source == "imported" else "generated"] * n_stations
        found += [users] * len(self.network.user_ids)
        for index in (*self.provenance.hand_stations, *(n_stations + i for i in self.provenance.hand_users)):
            found[index] = "hand"
        return found

    def assumed(self) -> dict[str, Flags]:
        """Each value that the model makes up, in words, and the stations that it is used for."""
        if self.radio is None:
            return {}
        sectors, count = self.radio.sectors, len(self.network.station_ids)
        found = {}
        for name, flags in assumed_stations(sectors, count).items():
            word, unit = _QUANTITIES[name]
            found[f"{word} {self.radio.assumed(name):g}{unit}"] = flags
        found["omnidirectional"] = np.ones(count, bool) if sectors is None else np.isnan(sectors.azimuth_deg)
        return {words: flags for words, flags in found.items() if flags.any()}

    def notes(self) -> list[str]:
        """Sentences on what was generated, assumed or edited. They hold none of the user's text."""
        notes = []
        if self.all_by_hand:
            notes.append("Every point was placed by hand.")
        elif self.source != "imported" and self.network.station_ids + self.network.user_ids:
            notes.append("The stations and users are generated, not real.")
        elif self.users_generated:
            notes.append("The users are generated, not from your data.")
        elif self.users_generated is None:
            notes.append("The scenario file does not say whether its users are real or generated.")
        if self.edited and not self.all_by_hand:
            notes.append("Points were added, moved or removed by hand.")
        by_count: dict[int, list[str]] = {}
        for words, flags in self.assumed().items():
            by_count.setdefault(int(flags.sum()), []).append(words)
        total = len(self.network.station_ids)
        for count, values in by_count.items():
            whom = "every station" if count == total else f"{count:,} of the {total:,} stations"
            notes.append(f"Assumed for {whom}: {', '.join(values)}.")
        if self.radio and (stray := self.radio.stray_heights(total)) and not stray.most:
            notes.append(stray.text)
        return notes
