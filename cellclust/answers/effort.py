"""Rules for which computations are quick enough to start without asking.

Both the app and the offline file use them.
"""

from cellclust_core.evaluation.comparable import needs_rates
from cellclust_core.evaluation.headroom import SEARCH
from cellclust_core.methods import METHODS, traits_of
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

ASK_ABOVE_STATIONS, ASK_ABOVE_USERS = 1_000, 10_000
"""Above either limit, spectral clustering and thorough refining start only when the visitor asks."""
NETWORKS, FEWER_NETWORKS = 100, 30
_SMALL_STATIONS, _SMALL_USERS = 300, 1_500
_MOST_WORK_FOR_ALL_NETWORKS = 200_000
"""The largest value of points x M x restarts that gets all `NETWORKS`. The default settings have 60,000."""


def is_small(scenario: Scenario) -> bool:
    network = scenario.network
    return len(network.station_ids) <= _SMALL_STATIONS and len(network.user_ids) <= _SMALL_USERS


def is_large(scenario: Scenario) -> bool:
    network = scenario.network
    return len(network.station_ids) > ASK_ABOVE_STATIONS or len(network.user_ids) > ASK_ABOVE_USERS


def is_thorough(scenario: Scenario, method: str) -> bool:
    return traits_of(method).uses_effort and scenario.settings.effort == "thorough"


def repeats_are_quick(scenario: Scenario) -> bool:
    """Tell whether both sides' methods are quick enough to run many times."""
    methods = scenario.settings.left, scenario.settings.right
    return is_small(scenario) and not any(is_thorough(scenario, name) for name in methods)


def search_is_quick(scenario: Scenario) -> bool:
    return is_small(scenario) if is_thorough(scenario, SEARCH) else not is_large(scenario)


def tradeoff_is_quick(scenario: Scenario) -> bool:
    traits = [traits_of(name) for name in (scenario.settings.left, scenario.settings.right)]
    slow = any(each.pace == "slow" or each.uses_effort for each in traits)
    return repeats_are_quick(scenario) or not (slow or is_large(scenario))


def survey_size(settings: Settings) -> int:
    """Return how many networks to compare on. Slow methods and larger networks get fewer."""
    methods = settings.left, settings.right
    work = (settings.stations + settings.users) * settings.clusters * settings.restarts
    searches = any(name not in METHODS or traits_of(name).uses_effort for name in methods)
    slow = searches or needs_rates(methods) or work > _MOST_WORK_FOR_ALL_NETWORKS
    return FEWER_NETWORKS if slow else NETWORKS


def survey_is_quick(scenario: Scenario) -> bool:
    """Tell whether the survey is quick enough for the verdict to use it."""
    return repeats_are_quick(scenario) and survey_size(scenario.settings) == NETWORKS
