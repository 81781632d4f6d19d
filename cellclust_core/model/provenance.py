"""Where a network came from, and which parts of it were generated, assumed or edited."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cellclust_core.common.arrays import Flags
from cellclust_core.model.choice import PAPER, LinkModel
from cellclust_core.model.network import MeasuredNetwork, Network, Points
from cellclust_core.model.radio import RadioModel
from cellclust_core.model.sectors import Sectors
from cellclust_core.model.users import UserPlacement

SUGGESTED = ("clusters", "max_stations")
"""The settings whose suggested values are overridden by a person's own clusters."""
_QUANTITIES = {"height_m": ("height", " m"), "power_dbm": ("power", " dBm"), "tilt_deg": ("downtilt", "°")}


@dataclass(frozen=True)
class Provenance:
    """A record of how a network was imported and edited. `files` and `selection` contain untrusted text."""

    files: tuple[str, ...] = ()
    selection: str = ""
    """A description of the part of the files that was used, such as an operator, a band or a cropped area."""
    users_generated: bool | None = False
    """Whether the users were generated around imported stations.

    It is None if that is unknown, as in a scenario file of version 1.
    """
    edited: bool = False
    """Whether points were added, moved or removed by hand."""
    hand_stations: tuple[int, ...] = ()
    hand_users: tuple[int, ...] = ()
    """`hand_stations` and `hand_users` are the indices of the points that were placed by hand."""
    placement: UserPlacement | None = None
    """How the users around imported stations were generated, if that is known."""
    planned: bool = False
    """Whether the scenario is a suggested plan, whose results do not depend on the order of the rows."""
    doubts: tuple[str, ...] = ()
    """Warnings about what may have been misread. They stay until the owner confirms the reading."""
    displaced: tuple[tuple[str, Any, Any], ...] = ()
    """The settings that were chosen for these files, each as (name, visitor's value, chosen value)."""
    suggested: tuple[tuple[str, int], ...] = ()
    """The (name, value) of M and of the cap, if a plan suggested them and the user did not set them."""

    def after_edit(self, old: Network, new: Network) -> "Provenance":
        return replace(
            self,
            edited=True,
            hand_stations=_by_hand(old.stations, self.hand_stations, new.stations),
            hand_users=_by_hand(old.users, self.hand_users, new.users),
        )


def _by_hand(old: Points, old_by_hand: tuple[int, ...], new: Points) -> tuple[int, ...]:
    """Return the indices of the points in `new` that were placed by hand.

    A point counts unless it has the id and the position of an old point that was not placed by hand.
    """
    if new is old:
        return old_by_hand
    before, after = (zip(p.ids, *p.xy.T.tolist(), strict=True) for p in (old, new))
    touched = set(old_by_hand)
    untouched = {point for index, point in enumerate(before) if index not in touched}
    return tuple(index for index, point in enumerate(after) if point not in untouched)


def assumed_stations(given: Sectors | None, n_stations: int) -> dict[str, Flags]:
    """Return, for each of height, power and tilt, a mask of the stations that lack the value."""
    return {
        name: np.ones(n_stations, bool) if given is None else np.isnan(getattr(given, name))
        for name in _QUANTITIES
    }


@dataclass(frozen=True, eq=False)
class Origins:
    """The facts about a network's origin that pages, reports and exports show.

    It does not enforce any of the app's limits.
    """

    network: Network | MeasuredNetwork
    source: str
    provenance: Provenance
    radio: RadioModel | None
    """The 3GPP model that W comes from, or None if W has another source."""

    @classmethod
    def of(
        cls, network: Network | MeasuredNetwork, source: str, provenance: Provenance, model: LinkModel | None
    ) -> "Origins":
        used = isinstance(network, Network)
        return cls(network, source, provenance, model if used and isinstance(model, RadioModel) else None)

    @property
    def model(self) -> str | None:
        """The name of the link model, or None for a measured matrix."""
        if isinstance(self.network, MeasuredNetwork):
            return None
        return self.radio.name if self.radio else PAPER

    @property
    def users_generated(self) -> bool | None:
        """Whether the users were generated, or None if that is unknown."""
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
        """Return the origin of each station and then each user: "file", "generated", "hand" or "unknown"."""
        n_stations = len(self.network.station_ids)
        users = {True: "generated", False: "file", None: "unknown"}[self.users_generated]
        found = ["file" if self.source == "imported" else "generated"] * n_stations
        found += [users] * len(self.network.user_ids)
        for index in (*self.provenance.hand_stations, *(n_stations + i for i in self.provenance.hand_users)):
            found[index] = "hand"
        return found

    def assumed(self) -> dict[str, Flags]:
        """Map a description of each assumed antenna value to a mask of the stations that use it."""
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
        """Return sentences on what was generated, assumed or edited. They contain no untrusted text."""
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
