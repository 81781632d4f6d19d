"""User drops: samples of new users for a scenario's stations, which no method has seen.

If it is known how the scenario's users were generated, new ones are drawn in the same way. Otherwise, each of
the scenario's users is moved by a random step.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats
from cellclust_core.common.limits import MAX_SEED
from cellclust_core.model.layouts import user_placement
from cellclust_core.model.network import Network
from cellclust_core.model.users import Steps
from cellclust_core.scenario import Scenario

_MOST_DROPS, _FEWEST_DROPS, _ENOUGH_USERS = 32, 8, 160_000
"""The limits on the number of drops, and the total number of users that is enough.

A drop with many users has a more stable cell edge, so fewer drops are needed.
"""
_STREAM = 0xC4EC
"""An extra seed that separates these draws from those that generate any network."""


@dataclass(frozen=True, eq=False)
class Drops:
    scenario: Scenario
    place: Callable[[np.random.Generator], Floats]
    step_m: float | None = None
    """The median step in metres if the scenario's users are moved, or None if new users are drawn."""

    @classmethod
    def of(cls, scenario: Scenario) -> "Drops | None":
        """Return the scenario's drops, or None for a measured matrix, which has no positions."""
        network, settings, own = scenario.network, scenario.settings, scenario.provenance
        if not isinstance(network, Network):
            return None
        count = len(network.users)
        if (placement := own.placement) and not own.hand_users:
            return cls(scenario, lambda rng: placement.draw(network.stations.xy, rng, count, batch=count))
        generated = scenario.source != "imported" and count == settings.users
        if generated and np.array_equal(settings.generate().users.xy, network.users.xy):
            place = user_placement(settings.stations, settings.layout, settings.seed)
            return cls(scenario, lambda rng: settings.side * place(rng, count))
        steps = Steps(network, scenario.reach_m)
        return cls(scenario, steps.draw, float(np.median(steps.length_m)))

    def __len__(self) -> int:
        return min(max(_ENOUGH_USERS // len(self.scenario.network.user_ids), _FEWEST_DROPS), _MOST_DROPS)

    def __iter__(self) -> Iterator[sparse.csr_array]:
        """Yield the W of each drop, with new shadowing each time."""
        network, model = self.scenario.network, self.scenario.link_model
        assert isinstance(network, Network)
        rng = np.random.default_rng([model.seed, _STREAM])
        for _ in range(len(self)):
            shadowed = model.with_seed(int(rng.integers(MAX_SEED)))
            yield shadowed.matrix(network.stations.xy, self.place(rng))
