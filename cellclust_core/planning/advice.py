"""Choose the method that a suggested plan shows next to the paper's method."""

from cellclust_core.common.errors import InputError
from cellclust_core.common.worker import no_progress
from cellclust_core.evaluation.check import validate_on_new_users
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.methods import BASELINE
from cellclust_core.scenario import Scenario


def with_recommended(scenario: Scenario) -> Scenario:
    """Replace the throughput method on the right with the k-means baseline, if validation recommends it.

    The validation on new users takes a few seconds.
    """
    settings = scenario.settings
    if settings.right != "throughput":
        return scenario
    # Thorough effort could take minutes, and is no better for new users.
    quick = scenario.with_labels(None).replace(effort="quick")
    try:
        results = [evaluate(quick, method) for method in (quick.settings.left, settings.right)]
    except InputError:  # The Compare page reports the error.
        return scenario
    recommended = validate_on_new_users(results, no_progress, download=False).recommended
    return scenario.replace(right=BASELINE) if recommended == BASELINE else scenario
