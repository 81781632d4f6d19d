"""Each example shows what its line claims."""

import numpy as np
import pytest

from cellclust_app.compare.presets import PRESETS
from cellclust_core import solve
from cellclust_core.scenario import Scenario


def papers(network, dot, spectral):
    return dot.tinf < spectral.tinf and dot.largest > spectral.largest


def stadium(network, dot, spectral):
    crowd = network.users.xy[dot.user_labels == dot.terms.users.argmax()]
    return len(crowd) >= len(network.users) / 4 and np.hypot(*(np.median(crowd, axis=0) - 500)) < 80


def highway(network, dot, spectral):
    busy = np.flatnonzero(dot.terms.users >= 10)
    stretches = sorted(
        tuple(np.percentile(network.users.xy[dot.user_labels == c, 0], [25, 75])) for c in busy
    )
    return len(busy) >= 4 and (np.diff(np.ravel(stretches)) > 0).all()


def hexagonal(network, dot, spectral):
    return dot.largest > 2 * spectral.largest


def rural(network, dot, spectral):
    return dot.tinf == spectral.tinf == 0 and np.mean(dot.user_labels < 0) > 1 / 3


def spectral_wins(network, dot, spectral):
    return spectral.tinf < dot.tinf and spectral.serving == dot.serving


def spectral_fails(network, dot, spectral):
    return dot.valid and "no station" in spectral.reason


CLAIMS = (papers, stadium, highway, hexagonal, rural, spectral_wins, spectral_fails)


@pytest.mark.parametrize(
    ("preset", "claim"), list(zip(PRESETS, CLAIMS, strict=True)), ids=[p.name for p in PRESETS]
)
def test_the_claim_holds(preset, claim):
    scenario = Scenario.generated(preset.settings)
    results = [
        solve(scenario.signal(), preset.settings.clusters, method, **scenario.solve_keywords)
        for method in ("dot-product", "spectral")
    ]
    assert claim(scenario.network, *results)
