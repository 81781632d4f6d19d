"""The game of beating dot-product by hand: which networks suit it, and how an answer is scored."""

import secrets
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from cellclust_core.common.arrays import Ints
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import counted
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.evaluation.result import Result
from cellclust_core.methods import OWN
from cellclust_core.model.labels import OFF, Labels
from cellclust_core.model.network import Network
from cellclust_core.model.sites import gaps_m, sites_of
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.reach import heard_stations
from cellclust_core.settings import Settings

# Links store an answer without saying which network it is for, so none of these values may change.
SMALL = Settings(stations=14, users=50, side=400, clusters=4, seed=4)
"""The settings of the game's small network, chosen so that a player can beat dot-product on it."""
COLOURS = ("Blue", "Orange", "Teal", "Violet", "Green", "Pink")
"""The names of the first cluster colours. An answer stores only their positions."""
MOST_STATIONS, MOST_USERS, _MOST_HEARD = 300, 2_000, 30

PAPERS, BETTER = "dot-product", "refined"
_SAME = 1e-9
_ROOM, _TRIES = 0.97, 300
_UNHEARD = "x"


def playable(scenario: Scenario) -> Scenario | None:
    """Return the scenario without its cap and switch-off, or None if it does not suit the game."""
    network, count = scenario.network, scenario.settings.clusters
    if not isinstance(network, Network) or scenario.is_radio or not 2 <= count <= len(COLOURS):
        return None
    if len(network.stations) <= MOST_STATIONS and len(network.users) <= MOST_USERS:
        plain = scenario.with_labels(None).replace(max_stations=0, switch_off=False)
        with suppress(InputError):
            if heard_stations(plain.W) <= _MOST_HEARD and evaluate(plain, PAPERS).serving == count:
                return plain
    return None


def game_key(scenario: Scenario) -> Hashable:
    """Return a cache key of everything that an answer's score depends on."""
    return scenario.key("signal"), scenario.settings.clusters


def starting_colours(scenario: Scenario) -> Ints:
    """Return the clusters that a game starts with: equal groups of stations, from west to east."""
    assert isinstance(scenario.network, Network)
    heard, east = np.flatnonzero(np.diff(scenario.W.indptr)), scenario.network.stations.xy[:, 0]
    labels, order = np.full(len(east), OFF), heard[np.argsort(east[heard], kind="stable")]
    labels[order] = np.arange(len(order)) * scenario.settings.clusters // len(order)
    return labels


def dealt(like: Settings) -> Settings:
    """Return the settings of a random network similar to `like`, on which the game can be won.

    The starting clusters lose to dot-product, and the refined method clearly beats it.
    """
    shape = Settings(**like.values("network", "signal"), clusters=like.clusters)
    for _ in range(_TRIES):
        scenario = playable(Scenario.generated(shape.replace(seed=secrets.randbelow(1_000_000))))
        if scenario is not None and _apart(scenario):
            mark = Mark.of(coloured(scenario, evaluate(scenario, BETTER).station_labels))
            start = Mark.of(coloured(scenario, starting_colours(scenario)))
            can_be_won = not mark.fault and mark.tinf < _ROOM * mark.to_beat
            if can_be_won and not (start.fault or start.level or start.wins):
                return scenario.settings
    raise InputError(f"None of {_TRIES} networks with these settings could be won by hand. Try another size.")


def _apart(scenario: Scenario) -> bool:
    """Return whether the sites are far enough apart to tap each one with a finger."""
    assert isinstance(scenario.network, Network)
    return bool(gaps_m(sites_of(scenario.network.stations.xy), 1).min() > scenario.settings.side / 40)


def coloured(scenario: Scenario, stations: Ints, copied: str = "") -> Scenario:
    """Return the scenario with `stations` as the player's clusters.

    `copied` names the method whose result the answer started from.
    """
    return scenario.with_labels(Labels(COLOURS[: scenario.settings.clusters], stations, origin=copied))


def answer_text(stations: Ints) -> str:
    """Encode an answer as one character per station: its colour's digit, or "x" if it has no cluster."""
    return "".join(_UNHEARD if label < 0 else str(label) for label in stations.tolist())


def answered(scenario: Scenario, text: str, copied: str = "") -> Scenario:
    digits, heard = "012345"[: scenario.settings.clusters], np.diff(scenario.W.indptr) > 0
    if len(text) != len(heard) or any(
        each not in (digits if needed else digits + _UNHEARD)
        for each, needed in zip(text, heard, strict=True)
    ):
        raise InputError(
            f"The answer is not one of {len(digits)} colours for each of {counted(len(heard), 'station')}."
        )
    return coloured(scenario, np.array([OFF if each == _UNHEARD else int(each) for each in text]), copied)


@dataclass(frozen=True, eq=False)
class Mark:
    """The score of a player's own clusters, compared with dot-product's on the same network."""

    own: Result
    rival: Result

    @classmethod
    def of(cls, scenario: Scenario) -> "Mark":
        return cls(evaluate(scenario, OWN), evaluate(replace(scenario, labels=None), PAPERS))

    @property
    def tinf(self) -> float:
        return float(self.own.terms.ratio.sum())

    @property
    def to_beat(self) -> float:
        return self.rival.tinf or 0.0

    @property
    def fault(self) -> str:
        """The reason why the answer does not count, or "" if it counts."""
        own, settings = self.own, self.own.scenario.settings
        if own.serving < self.rival.serving:
            return f"It has {counted(own.serving, 'serving cluster')} of {self.rival.serving}."
        if len(own.switched_off) and not settings.switch_off:
            return f"It switches off {counted(len(own.switched_off), 'station')}."
        if own.over_cap:
            return (
                f"Its largest cluster has {own.largest:,} stations, and the cap is {settings.max_stations:,}."
            )
        return "" if own.valid else own.reason or ""

    @property
    def level(self) -> bool:
        return abs(self.tinf - self.to_beat) <= _SAME

    @property
    def wins(self) -> bool:
        return not self.fault and not self.level and self.tinf < self.to_beat

    def same_as(self, other: Result) -> bool:
        """Return whether `other` groups the stations in the same way, whatever the clusters are called."""
        both = np.column_stack([self.own.station_labels, other.station_labels])
        return len(np.unique(both, axis=0)) == len(np.unique(both[:, 0])) == len(np.unique(both[:, 1]))
