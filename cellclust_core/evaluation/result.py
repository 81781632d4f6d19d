"""The `Result` of a scenario: its clustering, with the users' rates and other figures."""

import copy
import math
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.errors import InputError
from cellclust_core.common.lazy import lazy
from cellclust_core.evaluation.warnings import warning_texts
from cellclust_core.methods import OWN, as_clustering, traits_of
from cellclust_core.methods.base import Traits
from cellclust_core.model.labels import FREE, OFF, Labels
from cellclust_core.model.ordering import Order
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.bound import lower_bound
from cellclust_core.scoring.clustering import Clustering
from cellclust_core.scoring.experience import received_power, sinr_of, user_figures
from cellclust_core.scoring.rates import rate_figures, rates
from cellclust_core.scoring.scores import EDGE_RATE, MEAN_RATE, MEDIAN_RATE

_BOUND_UP_TO = 2000
"""The most active stations for which a summary has a lower bound.

With more, the bound would take longer than the clustering.
"""


def reordered(clustering: Clustering, order: Order) -> Clustering:
    """Return the same clustering for a W whose rows and columns are rearranged by `order`."""
    own = Clustering(**{field.name: getattr(clustering, field.name) for field in fields(Clustering)})
    return replace(
        own,
        station_labels=order.stations.values(own.station_labels),
        user_labels=order.users.values(own.user_labels),
        terms=replace(own.terms, stranded_users=order.users.indices(own.terms.stranded_users)),
        switched_off=order.stations.indices(own.switched_off),
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Clustering):
    """A `Clustering` with its users' rates and SINR, from `evaluate`.

    Each figure is computed on first use.

    Attributes
    ----------
    scenario : Scenario
    edge_mbps, median_mbps, mean_mbps : float
        The 5th percentile, the median and the mean of the estimated upload rate of the users in range. These
        are the users that the method saw; `check` gives the figures for new users.
    mbps, sinr : arrays of floats
        Each user's rate and linear SINR, or NaN for a user with no link.
    cluster_names : tuple of str
        The name of each label, if the clusters came with names. Otherwise it is empty.
    notes : list of str
        What a reader should know about how the result was made.

    Examples
    --------
    >>> evaluate(generate_scenario())
    <Result: dot-product, M = 20, tinf 6.47, slowest 5% 24.8 Mbit/s>
    """

    scenario: Scenario
    W: sparse.csr_array
    cluster_names: tuple[str, ...] = ()
    given: Labels | None = None
    """The `Labels` that were scored, before missing ones were filled in.

    This is None for a method's result, and for labels that were passed as plain numbers.
    """
    method_notes: tuple[str, ...] = ()
    """Notes on how a user's own method was run."""

    def __repr__(self) -> str:
        score = "invalid" if self.tinf is None else f"tinf {self.tinf:.4g}"
        return (
            f"<Result: {self.method}, M = {self.n_clusters}, {score}, slowest 5% {self.edge_mbps:.1f} Mbit/s>"
        )

    def under(self, scenario: Scenario) -> "Result":
        """Return a copy for `scenario`, which may differ only in settings that do not affect the figures."""
        twin = copy.copy(self)
        vars(twin)["scenario"] = scenario
        return twin

    def by_place(self) -> "Result":
        """Return the result in the order of `scenario.by_place()`."""
        seen = self.scenario.by_place()
        if seen is self.scenario:
            return self
        return Result(**vars(reordered(self, self.scenario.ordering.there)), scenario=seen, W=seen.W)

    @property
    def traits(self) -> Traits:
        return traits_of(self.method)

    @lazy
    def title(self) -> str:
        return self.traits.title

    def titled(self, title: str) -> "Result":
        twin = copy.copy(self)
        vars(twin)["title"] = title
        return twin

    def name_of(self, label: int) -> str:
        """Return a cluster's name, which may be untrusted text."""
        return self.cluster_names[label] if self.cluster_names and label >= 0 else str(label)

    def as_labels(self, with_users: bool = False) -> Labels:
        """Return the clusters as `Labels`, which can be saved or painted on."""
        stations = np.where(self.station_labels < 0, FREE, self.station_labels)
        stations[self.switched_off] = OFF
        users = np.where(self.user_labels < 0, FREE, self.user_labels) if with_users else None
        names = tuple(map(self.name_of, range(len(self.terms.stations))))
        return Labels(names, stations, users, f"{self.method} at M = {self.n_clusters:,}")

    @property
    def labels(self) -> Ints:
        """The labels of the stations, followed by those of the users."""
        return np.concatenate([self.station_labels, self.user_labels])

    @property
    def idle(self) -> set[int]:
        """The clusters with stations but no users."""
        return set(np.flatnonzero((self.terms.stations > 0) & (self.terms.users == 0)).tolist())

    @lazy
    def received(self) -> tuple[Floats, Floats]:
        """Each user's linear power from its own cluster, and from the other clusters."""
        return received_power(self.W, self.station_labels, self.user_labels)

    @lazy
    def sinr(self) -> Floats:
        return sinr_of(*self.received, self.user_labels, self.scenario.noise)

    @lazy
    def mbps(self) -> Floats:
        return self.sampled_mbps(None)

    def sampled_mbps(self, draws: int | None, seed: int = 0) -> Floats:
        """Return each user's upload rate in Mbit/s, with `draws` and `seed` as in `rates`."""
        seen = self.by_place()
        settings, noise = seen.scenario.settings, seen.scenario.rate_noise
        each = rates(seen.W, seen.station_labels, seen.user_labels, noise, settings.antennas, draws, seed)
        return self.scenario.ordering.back.users.values(settings.in_mbps(each))

    @lazy
    def rates(self) -> dict[str, float]:
        return rate_figures(self.mbps)

    @property
    def edge_mbps(self) -> float:
        return self.rates[EDGE_RATE.key]

    @property
    def median_mbps(self) -> float:
        return self.rates[MEDIAN_RATE.key]

    @property
    def mean_mbps(self) -> float:
        return self.rates[MEAN_RATE.key]

    @property
    def over_cap(self) -> bool:
        return 0 < self.scenario.settings.max_stations < self.largest

    @property
    def ignored_cap(self) -> bool:
        """Whether the scenario has a cap that the method cannot honour."""
        return bool(
            self.scenario.settings.max_stations and self.method != OWN and not self.traits.honours_cap
        )

    @property
    def notes(self) -> list[str]:
        uncapped = f"{as_clustering(self.title)} cannot honour a cap, so it ran without one."
        return [*self.scenario.notes, *self.method_notes, *([uncapped] if self.ignored_cap else [])]

    def _lower_bound(self) -> float | None:
        """Return the lower bound on tinf for this number of serving clusters.

        Return None if the result is invalid, if the network is too large, or if stations are switched off,
        since the bound does not apply then.
        """
        if not self.valid or len(self.switched_off) or (self.station_labels >= 0).sum() > _BOUND_UP_TO:
            return None
        try:
            return lower_bound(self.W, self.serving)
        except InputError:
            return None

    def summary(self) -> dict[str, Any]:
        """Return the dict that `cellclust solve --json` prints."""
        scenario, figures = self.scenario, {"seconds": self.seconds} | user_figures(self.sinr) | self.rates
        return {
            "method": self.method,
            "clusters": self.n_clusters,
            **{
                n: getattr(self, n)
                for n in ("tinf", "valid", "reason", "serving", "largest", "pairs", "restarts")
            },
            "lower_bound": self._lower_bound(),
            **{name: value if math.isfinite(value) else None for name, value in figures.items()},
            "stations": self.W.shape[0],
            "users": self.W.shape[1],
            "links": self.W.nnz,
            "unheard_stations": int((self.station_labels < 0).sum()) - len(self.switched_off),
            "out_of_range_users": int((self.user_labels < 0).sum()),
            **{n: getattr(self, n).tolist() for n in ("switched_off", "station_labels", "user_labels")},
            "cluster_names": list(self.cluster_names) or None,
            "station_ids": list(scenario.network.station_ids),
            "user_ids": list(scenario.network.user_ids),
            "seed": scenario.settings.seed,
            **scenario.settings.values("rates"),
            "model": scenario.origins.model,
            "users_generated": scenario.users_generated,
            "origin_notes": scenario.origin_notes(),
            "warnings": warning_texts(scenario, [self]),
            "notes": self.notes,
        }
