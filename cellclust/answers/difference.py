"""The answer to "Why do they differ?", from each cluster's size and its share of tinf."""

import numpy as np

from cellclust.answers.answer import Answer, chart, side_colours
from cellclust.answers.facts import alike
from cellclust.answers.verdict import possessive
from cellclust.figures.comparison import Comparison
from cellclust.figures.inspection import Pick
from cellclust.figures.style import INK, MUTED, Figure, Trace, labels, rule
from cellclust.figures.words import hover_text, in_sentence, percent, short_tinf
from cellclust_core.common.notes import counted
from cellclust_core.evaluation.result import Result
from cellclust_core.evaluation.warnings import dominant_cluster

_LARGE_CLUSTERS = (
    (3, "a few large clusters", "Its three largest contain"),
    (1, "one large cluster", "Its largest contains"),
)
_CLEARLY_LARGER = 1.25
_MOST_BARS, _MOST_SIZES = 200, 24
_ROW = 1.6
"""The distance between the two rows of bars, as a multiple of the highest bar's height."""
_NOTE = (
    "A cluster's part of the score is the signal that crosses its border, divided by the signal inside it. "
    "The parts add up to tinf. A cluster that serves no users has no part."
)


def difference(comparison: Comparison, pick: Pick | None = None) -> Answer:
    """Compare the sides' clusters. The cluster of `pick` stands out in the chart."""
    results = list(comparison.by_method.values())
    if len(results) < 2 or comparison.changes is None:
        return Answer("", "This question needs two different results.")
    sizes = [
        f"{each.title} has {counted(each.serving, 'serving cluster')} of up to "
        f"{counted(each.largest, 'station')}, and needs {counted(each.pairs, 'station pair')} to cooperate."
        for each in results
    ]
    details = [*alike(comparison, "gains"), " ".join(sizes), _NOTE]
    if any(each.serving > _MOST_BARS for each in results):
        details.append(f"The chart has only the {_MOST_BARS} largest clusters of each side.")
    return Answer(*_sentences(comparison, results), _chart(comparison, pick), details=details)


def _sentences(comparison: Comparison, results: list[Result]) -> tuple[str, str]:
    assert comparison.changes is not None
    [grouped] = alike(comparison)
    if not len(comparison.changes.moved):
        return "They group the stations in the same way.", ""
    for each in results:
        if (cluster := dominant_cluster(each)) is not None and each.tinf:
            share, users = (
                each.terms.ratio[cluster] / each.tinf,
                counted(int(each.terms.users[cluster]), "user"),
            )
            whose = possessive(in_sentence(each.title))
            return (
                f"One cluster makes most of {whose} score.",
                f"It has {users}, and makes {percent(share)} of it.",
            )
    fewer, more = sorted(results, key=lambda each: each.serving)
    if more.serving > _CLEARLY_LARGER * fewer.serving:
        against = f"against {more.serving:,} with {in_sentence(more.title)}"
        return (
            f"{fewer.title} makes fewer clusters.",
            f"It has {fewer.serving:,} that serve users, {against}.",
        )
    for count, what, which in _LARGE_CLUSTERS:
        sizes = {each: int(np.sort(each.terms.stations)[-count:].sum()) for each in results}
        small, large = sorted(results, key=sizes.__getitem__)
        if fewer.serving > count and sizes[large] >= _CLEARLY_LARGER * sizes[small]:
            against = f"against {sizes[small]:,} with {in_sentence(small.title)}"
            return f"{large.title} makes {what}.", f"{which} {counted(sizes[large], 'station')}, {against}."
    return "Their largest clusters are of similar size.", grouped


def _chart(comparison: Comparison, pick: Pick | None) -> Figure:
    """Draw a row of bars for each side, with its largest cluster first."""
    results, colours = comparison.results, side_colours(comparison)
    highest = max(float(each.terms.ratio.max()) for each in results.values()) or 1.0
    columns = min(max(each.serving for each in results.values()), _MOST_BARS)
    traces: list[Trace] = []
    bottoms = dict(zip(results, (_ROW * highest, 0.0), strict=True))
    for side, result in results.items():
        terms, bottom = result.terms, bottoms[side]
        order = np.argsort(-terms.stations, kind="stable")
        order = order[terms.weight[order] > 0][:_MOST_BARS].tolist()
        chosen, places = pick.cluster(comparison, side) if pick else None, list(range(len(order)))
        outline = {"color": INK, "width": [2 * (label == chosen) for label in order]}
        every = len(order) // (_MOST_SIZES + 1) + 1
        traces += [
            rule([-0.5, columns - 0.5], [bottom] * 2),
            {
                "type": "bar",
                "x": places,
                "y": terms.ratio[order].round(6),
                "base": bottom,
                "marker": {"color": colours[side], "line": outline},
                "hovertext": [_hover(result, label) for label in order],
                "hoverinfo": "text",
                "customdata": [
                    {"action": "inspect", "kind": "cluster", "side": side, "index": n} for n in order
                ],
            },
            labels(
                places[::every],
                [bottom - 0.14 * highest] * len(places[::every]),
                [str(size) for size in terms.stations[order[::every]]],
                MUTED,
            ),
            labels(
                [-0.5],
                [bottom + 1.14 * highest],
                [f"<b>{hover_text(result.title)}</b>"],
                colours[side],
                "middle right",
            ),
        ]
    ticks = {
        "tickvals": [f + h for f in bottoms.values() for h in (0, highest)],
        "ticktext": ["0", f"{highest:.2g}"] * 2,
    }
    return chart(
        traces,
        "stations in each cluster, largest first",
        "its part of the score",
        xaxis={"range": [-0.6, columns - 0.4], "showgrid": False, "showticklabels": False, "tickvals": []},
        yaxis={"range": [-0.26 * highest, (_ROW + 1.26) * highest], **ticks},
        barmode="overlay",
    )


def _hover(result: Result, label: int) -> str:
    terms = result.terms
    members = f"{counted(int(terms.stations[label]), 'station')}, {counted(int(terms.users[label]), 'user')}"
    return (
        f"<b>Cluster {hover_text(result.name_of(label))}</b>: {members}<br>"
        f"It adds {short_tinf(float(terms.ratio[label]))} to the score.<br>Click to see it on the map."
    )
