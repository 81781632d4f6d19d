"""What the policies did, in words and figures."""

from cellclust.figures.words import short_tinf
from cellclust_core.common.notes import counted
from cellclust_core.live.simulation import Simulation
from cellclust_core.settings import Settings

_FIGURES = {
    "mean_tinf": ("Mean tinf", None),
    "median_tinf": ("Median tinf", None),
    "max_tinf": ("Highest tinf", None),
    "mean_serving": ("Serving clusters", ".1f"),
    "reclusterings": ("Re-clusterings", ","),
    "handovers": ("Handovers", ","),
    "station_changes": ("Station changes", ","),
    "seconds": ("Computing seconds", ".3f"),
}


def _cell(value: float | None, form: str | None) -> str:
    return "none" if value is None else format(value, form) if form else short_tinf(value)


def totals(result: Simulation) -> dict[str, list[str]]:
    """Return each figure's formatted values, one per policy, keyed by the figure's label."""
    summaries = [run.summary() for run in result.policies.values()]
    return {
        label: [_cell(summary[key], form) for summary in summaries] for key, (label, form) in _FIGURES.items()
    }


def verdict(result: Simulation) -> tuple[str, str]:
    """Return the answer in one sentence, and the figures that support it."""
    if result.policies["always"].summary()["mean_tinf"] is None:
        return "No user came in range of a station, so there was nothing to cluster.", ""
    count = int(result.policies["threshold"].reclustered.sum())
    kept = result.gain_kept
    if kept is None:
        headline = "Here even re-clustering at every step gained nothing."
    elif not count:
        headline = "The threshold policy gained nothing, because tinf never passed its threshold."
    elif kept <= 0:
        headline = "The threshold policy did no better than never re-clustering."
    elif kept > 1.005:
        headline = "The threshold policy did better than re-clustering at every step."
    else:
        headline = f"The threshold policy gets {kept:.0%} of the benefit of re-clustering at every step."
    subject = "The threshold policy" if kept is None else "It"
    return headline, f"{subject} re-clustered on {count} of {counted(result.steps, 'step')}."


def cautions(result: Simulation, settings: Settings) -> list[str]:
    """Return the warnings that a reader should see before comparing the means."""
    said = []
    heard = (result.policies["always"].station_labels[1:] >= 0).sum(axis=1)
    if short := int((heard < settings.clusters).sum()):
        said.append(f"On {short:,} of the steps fewer than M stations were heard, so clusters were fewer.")
    serving = {name: run.serving[1:].mean() for name, run in result.policies.items()}
    fewest, most = min(serving, key=serving.__getitem__), max(serving, key=serving.__getitem__)
    if serving[most] - serving[fewest] >= 0.5:
        said.append(
            f'On average {serving[fewest]:.1f} clusters served users under "{fewest}", and '
            f'{serving[most]:.1f} under "{most}". '
            f'tinf ignores clusters without users, so it favours "{fewest}".'
        )
    if caution := settings.model_class.moving_caution:
        said.append(caution)
    return said
