"""Measure the time of the four answers, relative to the two methods: python benchmarks/answers.py.

Each study runs with the default settings, and is measured in processor time on one thread. The tight lower
bound is listed separately.
"""

import statistics
from collections.abc import Callable
from functools import partial

from threadpoolctl import threadpool_limits

from cellclust import evaluate, generate_scenario
from cellclust.answers.best import best
from cellclust.answers.difference import difference
from cellclust.answers.effort import survey_size
from cellclust.answers.typical import typical
from cellclust.answers.users import users
from cellclust.figures.comparison import Comparison
from cellclust_core.common.clock import Stopwatch
from cellclust_core.common.worker import no_progress
from cellclust_core.evaluation.check import validate_on_new_users
from cellclust_core.evaluation.headroom import headroom
from cellclust_core.evaluation.survey import survey
from cellclust_core.evaluation.tradeoff import tradeoff
from cellclust_core.maps.frames import frame_of

_SEEDS, _METHOD_RUNS = 5, 20
_METHODS = ("dot-product", "spectral")
_APART = "The tight bound (apart)"


def _seconds(work: Callable[[], object]) -> float:
    stopwatch = Stopwatch()
    work()
    return stopwatch.processor_seconds


def _ratios(seed: int) -> dict[str, float]:
    """Return each answer's time on one network, divided by the time of the two methods on that network."""
    scenario = generate_scenario(seed=seed)
    settings, results = scenario.settings, [evaluate(scenario, method) for method in _METHODS]
    comparison = Comparison.of(results, frame_of(scenario))
    answers: dict[str, Callable[[], object]] = {
        "Is this typical?": lambda: typical(comparison, survey(settings, survey_size(settings))),
        "Why do they differ?": partial(difference, comparison),
        "How far from the best?": lambda: best(comparison, headroom(results, tight=False)),
        "What do users get?": lambda: users(
            comparison, validate_on_new_users(results, no_progress), tradeoff(scenario, _METHODS)
        ),
        _APART: partial(headroom, results),
    }
    seconds, units = {}, []
    for name, work in answers.items():
        seconds[name] = _seconds(work)
        units += [sum(evaluate(scenario, m).processor_seconds for m in _METHODS) for _ in range(_METHOD_RUNS)]
    return {name: each / statistics.mean(units) for name, each in seconds.items()}


def main() -> None:
    with threadpool_limits(1):
        _ratios(0)  # This loads the kernels.
        runs = [_ratios(seed) for seed in range(_SEEDS)]
    means = {name: statistics.mean(run[name] for run in runs) for name in runs[0]}
    means["All four"] = sum(means.values()) - means[_APART]
    print(f"Times the two methods' time, as a mean over seeds 0 to {_SEEDS - 1}")
    for name, ratio in means.items():
        print(f"{name:<26}{ratio:>6.0f}")


if __name__ == "__main__":
    main()
