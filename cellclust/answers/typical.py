"""Is this typical? The two methods on many networks with the same settings."""

import math
from collections import Counter

from cellclust.answers.answer import Answer, Detail, chart, opening, side_colours
from cellclust.answers.verdict import possessive
from cellclust.figures.comparison import SIDES, Comparison
from cellclust.figures.style import GREY, INK, MUTED, Figure, Trace, labels, line, markers
from cellclust.figures.words import hover_text, in_sentence, joined, mbps_text, percent, short_tinf
from cellclust_core.evaluation.comparable import tinf_obstacle
from cellclust_core.evaluation.survey import DROPS, Survey, Trial, lead_of
from cellclust_core.methods import OWN, traits_of

_SIMILAR_COUNTS = 0.2
"""An edited network is still compared with random ones if its counts differ by at most this share."""
_NOTABLE = 0.05
"""A lead that is this far from the median is worth a remark."""
_BIN_WIDTHS = (0.0025, 0.005, 0.01, 0.02, 0.04, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0)
_MOST_BINS = 24
_LARGEST_DRAWN = 20.0


def why_not(comparison: Comparison) -> str:
    """Return the reason why the question does not apply, or "" if it does."""
    scenario = comparison.scenario
    settings, network = scenario.settings, scenario.network
    if scenario.source == "imported":
        return "This network came from your files, so there are no others like it to compare with."
    if OWN in (settings.left, settings.right):
        return "Your own clusters belong to this network, so they cannot be tried on others."
    if settings.left == settings.right:
        return "Both sides have the same method. Choose another for one of them."
    counts = (len(network.station_ids), settings.stations), (len(network.user_ids), settings.users)
    by_hand = len(scenario.provenance.hand_stations) == len(network.station_ids) < 10
    if by_hand or any(abs(count - usual) > _SIMILAR_COUNTS * usual for count, usual in counts):
        return "You built much of this network yourself, so random networks would not be like it."
    return ""


def typical(comparison: Comparison, survey: Survey) -> Answer:
    titles = [traits_of(getattr(comparison.scenario.settings, side)).title for side in SIDES]
    median, count = survey.median_lead, len(survey.trials)
    first = int(survey.wins[1] > survey.wins[0])
    better, worse = ("faster", "slower") if survey.by_rates else ("lower", "higher")
    subject = f"{possessive(titles[first])} {'slowest new users are' if survey.by_rates else 'score is'}"
    wins, losses = survey.wins[first], survey.wins[1 - first]
    tally = f"{subject} {better} on {wins} of {count} such networks and {worse} on {losses}"
    others = [
        *(
            f"{in_sentence(title)} fails on {n}"
            for title, n in zip(titles, survey.failures, strict=False)
            if n
        ),
        *([f"both fail on {survey.failures[2]}"] if survey.failures[2] else []),
        *([f"they tie on {survey.ties}"] if survey.ties else []),
        *([f"the scores cannot be compared on {survey.incomparable}"] if survey.incomparable else []),
    ]
    if median is None:
        lead = f"None of {count} such networks has two results that compare."
        return Answer(lead, f"Of these networks, {joined(others)}.", details=_details(survey, titles))
    here = _lead_here(comparison, survey)
    return Answer(
        _lead(here, median, titles),
        f"{tally}{f'; {joined(others)}' if others else ''}.",
        _chart(comparison, survey, titles, here),
        details=_details(survey, titles),
    )


def _lead_here(comparison: Comparison, survey: Survey) -> float | None:
    """Return the left side's lead on the network that is shown, if that is known."""
    scenario, results = comparison.scenario, list(comparison.results.values())
    if survey.by_rates:
        shown = scenario.settings.seed if scenario.source == "generated" else None
        return next((trial.lead for trial in survey.trials if trial.seed == shown), None)
    scores = [each.tinf for each in results if each.tinf is not None]
    return lead_of(scores[0], scores[1], False) if len(scores) == 2 and not tinf_obstacle(*results) else None


def _lead(here: float | None, median: float, titles: list[str]) -> str:
    usual = titles[median < 0]
    if not median:
        return "Usually neither method is ahead."
    if here is None:
        return f"{usual} is usually ahead."
    if here * median <= 0:
        return f"No: {in_sentence(usual)} is usually ahead."
    if abs(here - median) < _NOTABLE:
        return "Yes, the gap here is close to the usual one."
    return f"The gap is usually {'larger' if abs(median) > abs(here) else 'smaller'}."


def _details(survey: Survey, titles: list[str]) -> list[Detail]:
    method = (
        f"The networks have the seeds 0 to {len(survey.trials) - 1}, and otherwise the settings of this page."
    )
    if survey.by_rates:
        method += f" On each, the slowest 5% of new users are averaged over {DROPS} samples of users."
    method += (
        " A method fails if it refuses the settings, or leaves a user with no signal from its own cluster."
    )
    if not (median := survey.median_lead) or math.isinf(median):
        return [method]
    gap = f"{percent(abs(median))} {'faster' if survey.by_rates else 'lower'}"
    return [f"In the median, {in_sentence(titles[median < 0])} is {gap}.", method]


def _chart(comparison: Comparison, survey: Survey, titles: list[str], here: float | None) -> Figure:
    """Draw a dot for each network. Those that favour the left method lie on the left."""
    scenario, colours = comparison.scenario, side_colours(comparison)
    places = {
        t.seed: -min(max(t.lead, -_LARGEST_DRAWN), _LARGEST_DRAWN)
        for t in survey.trials
        if t.lead is not None
    }
    ends = [0.0, *places.values()]
    width = next((w for w in _BIN_WIDTHS if (max(ends) - min(ends)) / w <= _MOST_BINS), _BIN_WIDTHS[-1])
    # Each side needs room for its label, however few dots it has.
    reach = max(max(ends) - min(ends), 8 * width)
    low, high = min(min(ends), -0.4 * reach) - width, max(max(ends), 0.4 * reach) + width
    stacks: Counter[float] = Counter()
    dots = []
    for trial in survey.trials:
        place = places.get(trial.seed)
        x = high + 2 * width if place is None else place and (math.floor(place / width) + 0.5) * width
        stacks[x] += 1
        dots.append((x, stacks[x], GREY if not place else colours[SIDES[place > 0]]))
    across, up, paints = map(list, zip(*dots, strict=True))
    top = max(*up, 9) + 1
    size = min(11, max(2.5, 175 / top))
    hover = {
        "hovertext": [_hover(trial, titles, survey.by_rates) for trial in survey.trials],
        "hoverinfo": "text",
        "customdata": [opening(seed=trial.seed) for trial in survey.trials],
    }
    better = "faster" if survey.by_rates else "lower"
    left, right = (hover_text(in_sentence(title)) for title in titles)
    traces: list[Trace] = [
        line([0, 0], [0, top], "", GREY, hoverinfo="skip") | {"line": {"color": GREY, "width": 1}},
        markers(across, up, "networks", {"color": paints, "size": size}, **hover),
        labels([0], [top + 0.9], [f"← {left} is {better} "], colours["left"], "middle left"),
        labels([0], [top + 0.9], [f" {right} is {better} →"], colours["right"], "middle right"),
    ]
    if unplaced := stacks[high + 2 * width]:
        name = "no winner" if survey.incomparable else "failed"
        traces.append(labels([high + 2 * width], [unplaced + 0.6], [name], MUTED, "top center"))
    caption, ringed = "Each dot is a network.", None
    if scenario.source == "generated" and scenario.settings.seed < len(dots):
        ringed = dots[scenario.settings.seed][:2]
    elif here is not None and low < -here < high:
        ringed = -here, 0
    if ringed:
        ring = {"symbol": "circle-open", "size": size + 4, "color": INK, "line": {"width": 2}}
        traces.append(
            markers(ringed[:1], ringed[1:], "this network", ring, hoverinfo="skip", cliponaxis=False)
        )
        caption += " The ring marks this one."
    step = next((w for w in (*_BIN_WIDTHS, 5.0) if w != 0.04 and (high - low) / w <= 8), 10.0)
    ticks = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return chart(
        traces,
        caption,
        "",
        xaxis={
            "range": [low, high + (4 * width if unplaced else 0)],
            "tickvals": ticks,
            "ticktext": [f"{100 * abs(tick):g}%" for tick in ticks],
            "showgrid": False,
            "showline": True,
        },
        yaxis={"range": [0, top + 1.8], "visible": False},
    )


def _hover(trial: Trial, titles: list[str], by_rates: bool) -> str:
    def score(value: float | None) -> str:
        return "failed" if value is None else f"{mbps_text(value)} Mbit/s" if by_rates else short_tinf(value)

    lines = [
        f"{hover_text(title)}: {score(value)}" for title, value in zip(titles, trial.scores, strict=True)
    ]
    return "<br>".join([f"<b>Seed {trial.seed}</b>", *lines, "Click to open it."])
