"""A scenario: a network and every setting that a comparison depends on."""

import dataclasses
import math
import os
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cellclust_core.common import limits
from cellclust_core.common.arrays import Floats
from cellclust_core.common.checks import one_of
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import counted
from cellclust_core.methods import OWN
from cellclust_core.model.choice import PAPER, LinkModel
from cellclust_core.model.labels import Labels
from cellclust_core.model.network import MeasuredNetwork, Network
from cellclust_core.model.ordering import AS_GIVEN, Ordering
from cellclust_core.model.provenance import Origins, Provenance
from cellclust_core.settings import STAGES, Settings

_signals: WeakValueDictionary[Hashable, sparse.csr_array] = WeakValueDictionary()
"""A weak cache of signal matrices.

Scenarios that differ only in later stages share one W, for as long as anything refers to it.
"""


def generate_scenario(**settings: Any) -> "Scenario":
    """Generate a scenario with a random network.

    Parameters
    ----------
    **settings
        Settings by the names that links use, such as `stations`, `users`, `layout`, `seed`, `clusters`,
        `alpha` and `model`. The defaults give the network on the app's first screen.

    Returns
    -------
    Scenario

    Examples
    --------
    >>> generate_scenario(layout="district", stations=30, model="urban-macro")
    <Scenario: 30 stations, 200 users, generated; layout='district', model='urban-macro'>
    """
    return Scenario.generated(Settings().replace(**settings))


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """An immutable network with its settings, from `generate_scenario` or `read_scenario`.

    Attributes
    ----------
    W : scipy.sparse.csr_array, stations x users
        Linear power, computed on first use. Copy it before you change it.
    noise
        The value for the `noise` argument of `sinr`.
    rate_noise
        The value for the `noise` argument of `rates` and `solve`.
    settings
        An object that has each setting as an attribute.
    notes : tuple of str
        What was chosen or assumed when the scenario's files were read.

    Examples
    --------
    >>> scenario = generate_scenario().replace(clusters=12)
    >>> scenario.W.shape, scenario.settings.clusters
    ((100, 200), 12)
    """

    settings: Settings
    network: Network | MeasuredNetwork
    source: str = "generated"
    """The network's source: "generated" from the settings, generated and then "edited", or "imported"."""
    provenance: Provenance = field(default_factory=Provenance)
    notes: tuple[str, ...] = ()
    labels: Labels | None = None
    """The owner's own clusters. A side whose method is "own" shows them."""

    def __post_init__(self) -> None:
        one_of(self.source, "source", ("generated", "edited", "imported"))

    def __repr__(self) -> str:
        counts = (
            counted(len(self.network.station_ids), "station"),
            counted(len(self.network.user_ids), "user"),
        )
        changed = (f"{n}={v!r}" for n, v in self.settings.changed().items() if n not in ("stations", "users"))
        return f"<Scenario: {', '.join(counts)}, {self.source}; {', '.join(changed) or 'default settings'}>"

    @classmethod
    def generated(cls, settings: Settings) -> "Scenario":
        return cls(settings, settings.generate())

    def replace(self, **changes: Any) -> "Scenario":
        """Return a copy with the given settings changed.

        If the network is generated, changing a setting that describes it, including `seed`, generates a new
        network.
        """
        settings = self.settings.replace(**changes)
        redrawn = settings.values("network").items() - self.settings.values("network").items()
        if redrawn and self.source == "generated":
            return Scenario.generated(settings if self.labels is None else settings.without(OWN))
        for name in dict(redrawn).keys() - {"seed", "side"}:
            raise InputError(f"{name} is for a generated network, and this one is {self.source}.")
        return dataclasses.replace(self, settings=settings)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a scenario file, which `read_scenario`, `cellclust solve` and the app can open."""
        from cellclust_core.io.scenario_file import save_scenario

        save_scenario(self, os.fspath(path))

    def edited(self, network: Network) -> "Scenario":
        """Return the scenario with `network`, a manually edited copy of its network."""
        source = "imported" if self.source == "imported" else "edited"
        old = self.network if isinstance(self.network, Network) else network
        changed = Scenario(self.settings, network, source, self.provenance.after_edit(old, network))
        return changed.with_labels(self.labels.after_edit(old, network)) if self.labels else changed

    def with_labels(self, labels: Labels | None, side: str | None = None) -> "Scenario":
        """Return the scenario with `labels` as the owner's clusters.

        They are shown on `side`, unless a side already shows them. If `labels` is None, a side that showed
        them goes back to a default method.
        """
        settings = self.settings
        if labels is None:
            settings = settings.without(OWN)
        elif side and OWN not in (settings.left, settings.right):
            settings = settings.replace(**{side: OWN})
        return dataclasses.replace(self, settings=settings, labels=labels)

    @property
    def own_settings(self) -> Settings:
        """The settings with the visitor's own values in place of those that were chosen for the files.

        The values chosen for these files must not affect the next network.
        """
        now = vars(self.settings)
        return self.settings.replace(
            **{n: own for n, own, chosen in self.provenance.displaced if now[n] == chosen}
        )

    def displacing(self, own: Settings) -> "Scenario":
        """Return the scenario with a record of the settings that its files changed from the visitor's `own`.

        A scenario that was not imported is returned unchanged.
        """
        now = vars(self.settings)
        displaced = tuple((name, value, now[name]) for name, value in vars(own).items() if value != now[name])
        provenance = dataclasses.replace(self.provenance, displaced=displaced)
        return dataclasses.replace(self, provenance=provenance) if self.source == "imported" else self

    def has_same_content(self, other: "Scenario") -> bool:
        return (self.network, self.labels, self.settings) == (other.network, other.labels, other.settings)

    @property
    def link_model(self) -> LinkModel:
        """The chosen model, with this network's antennas. It is not used for a measured matrix."""
        sectors = self.network.sectors if isinstance(self.network, Network) else None
        return self.settings.link_model(sectors)

    @property
    def is_radio(self) -> bool:
        """Whether W comes from a 3GPP model, and so is in mW."""
        return isinstance(self.network, Network) and self.settings.model != PAPER

    @property
    def has_range(self) -> bool:
        """Whether W comes from a model whose links end at `dist_max`."""
        return isinstance(self.network, Network) and self.settings.model_class.has_range

    @property
    def model_misuse(self) -> str:
        """A warning that W comes from a model outside the ranges that it is made for, or ""."""
        return self.link_model.misuse(len(self.network.stations)) if isinstance(self.network, Network) else ""

    def key(self, stage: str, method: str | None = None, without: str = "") -> Hashable:
        """Return a cache key of everything that the stages up to and including `stage` depend on.

        `without` names a setting to leave out of the key.
        """
        values = self.settings.values(*STAGES[: STAGES.index(stage) + 1], method=method)
        labels = self.labels if method in (None, OWN) and "clusters" in values else None
        own = (item for item in values.items() if item[0] != without)
        return (self.network, self.provenance.planned, labels, method, *own)

    @property
    def W(self) -> sparse.csr_array:
        return self.signal()

    def signal(self, max_links: int = limits.MAX_LINKS) -> sparse.csr_array:
        """Return W.

        If computing it would give more than `max_links` links, raise InputError instead.

        The error is raised before the memory is allocated.
        """
        if isinstance(self.network, MeasuredNetwork):
            return self.network.W
        key = self.key("signal")
        W = _signals.get(key)
        if W is None or W.nnz > max_links:
            if self.provenance.planned:
                W = self.ordering.back.of_links(self.by_place().signal(max_links))
            else:
                W = self.link_model.matrix(self.network.stations.xy, self.network.users.xy, max_links)
            _signals[key] = W
        vars(self)["_held"] = W
        return W

    @property
    def ordering(self) -> Ordering:
        """The reorderings between this scenario and `by_place()`. Only a suggested plan is reordered."""
        if isinstance(self.network, Network) and self.provenance.planned:
            return self.network.ordering
        return AS_GIVEN

    def by_place(self) -> "Scenario":
        """Return the scenario with its network sorted by position if it is a plan, or else unchanged."""
        if not (isinstance(self.network, Network) and self.provenance.planned):
            return self
        there, own = self.ordering.there, self.provenance
        provenance = dataclasses.replace(
            own,
            planned=False,
            hand_stations=tuple(there.stations.indices(np.array(own.hand_stations, int)).tolist()),
            hand_users=tuple(there.users.indices(np.array(own.hand_users, int)).tolist()),
        )
        twin = dataclasses.replace(self, network=self.network.by_place, provenance=provenance, labels=None)
        if (W := vars(self).get("_held")) is not None and twin.key("signal") not in _signals:
            vars(twin)["_held"] = _signals[twin.key("signal")] = there.of_links(W)
        return twin

    def release_signal(self) -> None:
        """Drop the reference to W to save memory, as a history of many scenarios must.

        W is computed again when it is needed.
        """
        vars(self).pop("_held", None)

    def probe(self, xy: ArrayLike) -> sparse.csr_array:
        """Return W for outdoor users at the positions `xy`."""
        if isinstance(self.network, MeasuredNetwork):
            raise InputError("Measured signals have no positions, so they say nothing of other places.")
        model = self.settings.replace(indoor_share=0.0).link_model(self.network.sectors)
        return model.matrix(self.network.stations.xy, xy)

    @property
    def reach_m(self) -> float:
        """The distance in metres at which a station's territory ends."""
        return self.link_model.reach_m if self.is_radio else self.settings.dist_max

    @property
    def square(self) -> tuple[float, float, float, float] | None:
        """The (west, south, east, north) bounds of a generated network's area, or None if it was imported."""
        return None if self.source == "imported" else (0.0, 0.0, self.settings.side, self.settings.side)

    @property
    def noise(self) -> float:
        """The noise power for SINR.

        It is the thermal noise under a 3GPP model, the weight of a link of length `dist_max` under the
        paper's model, and the weakest link of a measured matrix.
        """
        if isinstance(self.network, MeasuredNetwork):
            return float(self.network.W.data.min(initial=math.inf))
        return self.link_model.noise

    @property
    def rate_noise(self) -> float | Floats:
        """The noise power for data rates. Under a 3GPP model it has a value for each station."""
        if isinstance(self.network, MeasuredNetwork):
            return self.noise
        return self.link_model.rate_noise(len(self.network.stations))

    @property
    def origins(self) -> Origins:
        return Origins.of(
            self.network, self.source, self.provenance, self.link_model if self.is_radio else None
        )

    @property
    def users_generated(self) -> bool | None:
        """Whether the users were generated, or None if that is unknown."""
        return self.origins.users_generated

    def origin_notes(self) -> list[str]:
        """Return sentences on what was generated, assumed or edited. They contain no untrusted text."""
        return self.origins.notes()
