"""The answer to "Is this typical?", from running both methods on many networks with the same settings."""

import math
from collections import Counter

from cellclust.answers.answer import Answer, Detail, chart, opening, side_colours
from cellclust.answers.verdict import possessive
from cellclust.figures.comparison import SIDES, Comparison
from cellclust.figures.style import GREY, INK, MUTED, Figure, Trace, labels, markers, round_ticks, rule
from cellclust.figures.words import hover_text, in_sentence, joined, mbps_text, percent, short_tinf
from cellclust_core.evaluation.comparable import tinf_obstacle
from cellclust_core.evaluation.survey import DROPS, Survey, Trial, lead_of
from cellclust_core.methods import OWN, traits_of

_SIMILAR_COUNTS = 0.2
"""The most that an edited network may differ from the settings and still be compared with random ones.

It is a share of the number of stations, and of the number of users.
"""
_NOTABLE = 0.05
"""The answer points out a lead that differs from the median lead by at least this much."""
_BIN_WIDTHS = (0.0025, 0.005, 0.01, 0.02, 0.04, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0)
_MOST_BINS, _HIGHEST_BLOCK = 24, 12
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
        _lead(survey, here, median, titles),
        f"{tally}{f'; {joined(others)}' if others else ''}.",
        _chart(comparison, survey, titles, here),
        details=_details(survey, titles),
    )


def _lead_here(comparison: Comparison, survey: Survey) -> float | None:
    """Return the left side's lead in tinf on the network that is shown, if it has one."""
    results = list(comparison.results.values())
    scores = [each.tinf for each in results if each.tinf is not None]
    if survey.by_rates or len(scores) < 2 or tinf_obstacle(*results):
        return None
    return lead_of(scores[0], scores[1], by_rates=False)


def _lead(survey: Survey, here: float | None, median: float, titles: list[str]) -> str:
    for title, failures in zip(titles, survey.failures, strict=False):
        if 2 * failures > len(survey.trials):
            return f"{title} usually fails with these settings."
    usual = titles[median < 0]
    if 2 * len(survey.leads) < len(survey.trials):
        return "With these settings, there is often no winner."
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


class _DotPlot:
    """The layout of a dot plot with one dot for each trial, stacked in bins by the size of the lead.

    Trials in which the left method is ahead lie on the left.
    """

    def __init__(self, survey: Survey) -> None:
        places = [t.lead and -min(max(t.lead, -_LARGEST_DRAWN), _LARGEST_DRAWN) for t in survey.trials]
        ends = [0.0, *(place for place in places if place is not None)]
        spread = max(ends) - min(ends)
        self.width = width = next((w for w in _BIN_WIDTHS if spread / w <= _MOST_BINS), _BIN_WIDTHS[-1])
        # Each side needs room for its label, however few dots it has.
        room = 0.45 * max(spread, 12 * width)
        self.low, self.high = min(min(ends), -room) - width, max(max(ends), room) + width
        self.aside = self.high + 2 * width
        """The x position at which the dots of trials without a lead begin."""
        self.unplaced = places.count(None)
        self.sides = [None if not place else SIDES[place > 0] for place in places]
        self.dots: list[tuple[float, int]] = []
        stacks: Counter[float] = Counter()
        for place in places:
            x = self.aside if place is None else place and (math.floor(place / width) + 0.5) * width
            column, row = divmod(stacks[x], _HIGHEST_BLOCK) if place is None else (0, stacks[x])
            stacks[x] += 1
            self.dots.append((x + column * width, row + 1))
        self.top = max(9, *(row for _, row in self.dots)) + 1
        self.end = max(self.high, *(x + 2 * width for x, _ in self.dots))


def _chart(comparison: Comparison, survey: Survey, titles: list[str], here: float | None) -> Figure:
    scenario, colours, plot = comparison.scenario, side_colours(comparison), _DotPlot(survey)
    size, better = min(11, max(4, 175 / plot.top)), "faster" if survey.by_rates else "lower"
    across, up = map(list, zip(*plot.dots, strict=True))
    left, right = (hover_text(in_sentence(title)) for title in titles)
    traces: list[Trace] = [
        rule([0, 0], [0, plot.top]),
        markers(
            across,
            up,
            "networks",
            {"color": [colours[side] if side else GREY for side in plot.sides], "size": size},
            hovertext=[_hover(trial, titles, survey.by_rates) for trial in survey.trials],
            hoverinfo="text",
            customdata=[opening(seed=trial.seed) for trial in survey.trials],
        ),
        labels(
            [-0.3 * plot.width], [1.07 * plot.top], [f"← {left} is {better}"], colours["left"], "middle left"
        ),
        labels(
            [0.3 * plot.width],
            [1.07 * plot.top],
            [f"{right} is {better} →"],
            colours["right"],
            "middle right",
        ),
    ]
    if plot.unplaced:
        name, height = "no winner" if survey.incomparable else "failed", min(plot.unplaced, _HIGHEST_BLOCK)
        traces.append(
            labels([(plot.aside + plot.end) / 2 - plot.width], [height + 0.6], [name], MUTED, "top center")
        )
    caption, ringed = "Each dot is a network.", None
    if scenario.source == "generated" and scenario.settings.seed < len(plot.dots):
        ringed = plot.dots[scenario.settings.seed]
    elif here is not None and plot.low < -here < plot.high:
        ringed = -here, 0
    if ringed:
        ring = {"symbol": "circle-open", "size": size + 4, "color": INK, "line": {"width": 2}}
        traces.append(
            markers(ringed[:1], ringed[1:], "this network", ring, hoverinfo="skip", cliponaxis=False)
        )
        caption += " The ring marks this one."
    ticks = round_ticks(plot.low, plot.high)
    names = {"tickvals": ticks, "ticktext": [f"{100 * abs(tick):g}%" for tick in ticks]}
    return chart(
        traces,
        caption,
        "",
        xaxis={"range": [plot.low, plot.end], "showgrid": False, "showline": True, **names},
        yaxis={"range": [0, 1.15 * plot.top], "visible": False},
    )


def _hover(trial: Trial, titles: list[str], by_rates: bool) -> str:
    def score(value: float | None) -> str:
        return "failed" if value is None else f"{mbps_text(value)} Mbit/s" if by_rates else short_tinf(value)

    lines = [
        f"{hover_text(title)}: {score(value)}" for title, value in zip(titles, trial.scores, strict=True)
    ]
    return "<br>".join([f"<b>Seed {trial.seed}</b>", *lines, "Click to open it."])
