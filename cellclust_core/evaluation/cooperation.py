"""Find the M at which a method needs as much cooperation as given clusters do."""

import bisect
import functools
import math

from cellclust_core.common.errors import InputError
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.evaluation.result import Result
from cellclust_core.methods import traits_of
from cellclust_core.methods.solver import DEFAULT_METHOD
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.reach import heard_stations

_TRIES = 6
_NEAR = 0.03


def with_cooperation_of(
    result: Result, method: str, roughly: bool = False, keep_cap: bool = False
) -> Scenario:
    """Return the result's scenario, with the M at which `method` has about as many station pairs.

    If the result exceeds the cap, the cap is raised to its largest cluster, unless `keep_cap` is set. With
    `roughly`, the much faster dot-product method is used in place of `method`.
    """
    scenario, wanted, heard = result.scenario, result.pairs, heard_stations(result.W)
    cap = scenario.settings.max_stations
    if cap and not keep_cap:
        cap = max(cap, result.largest)
    scenario, fewest = scenario.replace(max_stations=cap), math.ceil(heard / (cap or heard))

    @functools.cache
    def pairs(name: str, count: int) -> float:
        try:
            return evaluate(scenario.replace(clusters=count, effort="quick"), name).pairs
        except InputError:
            return math.inf

    counts = range(fewest, heard)
    count = fewest + bisect.bisect_left(counts, -float(wanted), key=lambda each: -pairs(DEFAULT_METHOD, each))
    name, tried = DEFAULT_METHOD if roughly else method, {max(fewest, count - 1)}
    least = fewest if traits_of(name).honours_cap else 1
    for _ in range(_TRIES):
        tried.add(count)
        spent = pairs(name, count)
        if math.isinf(spent) or abs(spent - wanted) <= _NEAR * wanted:
            break
        # For clusters of equal size, pairs + stations / 2 = stations² / 2M.
        step = round(count * (spent - wanted) / (wanted + heard / 2)) or (1 if spent > wanted else -1)
        count = min(heard, max(least, count + step))
    return scenario.replace(clusters=min(sorted(tried), key=lambda each: abs(pairs(name, each) - wanted)))
