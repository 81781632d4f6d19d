"""Adapt a suggested M and cap to the user's own clusters."""

import math
from dataclasses import replace

from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import Note, counted
from cellclust_core.evaluation.cooperation import with_cooperation_of
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.methods import METHODS, OWN
from cellclust_core.methods.solver import DEFAULT_METHOD
from cellclust_core.planning.cropping import QUICK_STATIONS
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.reach import heard_stations


def matched_to_own_clusters(scenario: Scenario, notes: list[Note]) -> Scenario:
    """Return the scenario with its suggested M and cap adapted to the user's own clusters.

    The cap becomes the size of the user's largest cluster, or more if a fixed M needs it. M becomes the value
    at which the other side's method has about as many station pairs. A value that the user set, or has
    changed since, stays. In `notes`, the reasons for the new values replace those for the old ones.
    """
    settings = scenario.settings
    suggested = {name for name, value in scenario.provenance.suggested if getattr(settings, name) == value}
    if scenario.labels is None or not suggested:
        return scenario
    try:
        own = evaluate(scenario, OWN)
    except InputError:  # The next evaluation of these clusters reports the error.
        return scenario
    values, reasons = {}, {}
    if "max_stations" in suggested:
        needed = 1 if "clusters" in suggested else math.ceil(heard_stations(own.W) / settings.clusters)
        cap = values["max_stations"] = max(own.largest, needed)
        why = "the size of your largest cluster" if cap == own.largest else "the least that your M allows"
        reasons["max_stations"] = f"The cap is {counted(cap, 'station')}, {why}."
    if "clusters" in suggested:
        capped = own.under(scenario.replace(**values))
        count = values["clusters"] = with_cooperation_of(
            capped, _method(scenario), keep_cap=True
        ).settings.clusters
        reasons["clusters"] = (
            f"M is {count:,}, which comes nearest to the cooperation of your clusters "
            f"({counted(own.pairs, 'station pair')})."
        )
    notes[:] = [note for note in notes if note.options not in [(name,) for name in values]]
    notes += [Note(text, (name,)) for name, text in reasons.items()]
    provenance = replace(scenario.provenance, suggested=tuple(values.items()))
    return replace(scenario.replace(**values), provenance=provenance)


def _method(scenario: Scenario) -> str:
    """Return the other side's method, or dot-product if that one ignores M or is too slow to run often."""
    settings = scenario.settings
    name = settings.left if settings.right == OWN else settings.right
    method = METHODS.get(name)
    if method is None or not method.uses_m or method.pace == "slow" or method.uses_effort:
        return DEFAULT_METHOD
    return name if len(scenario.network.station_ids) <= QUICK_STATIONS else DEFAULT_METHOD
