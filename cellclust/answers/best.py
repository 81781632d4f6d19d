"""The answer to "How far from the best?".

It compares both sides with the best clustering that a search finds, and with a proven lower bound.
"""

from cellclust.answers.answer import DOES_NOT_APPLY, Answer, Detail, chart, free_side, opening
from cellclust.figures.comparison import Comparison
from cellclust.figures.style import (
    GREY,
    METHOD_COLOURS,
    MUTED,
    Figure,
    Trace,
    labels,
    line,
    looks,
    round_ticks,
    translucent,
)
from cellclust.figures.words import hover_text, in_sentence, joined, short_tinf
from cellclust_core.common.notes import counted
from cellclust_core.evaluation.headroom import SEARCH, Headroom

NOTHING_TO_IMPROVE = Answer(DOES_NOT_APPLY, "No result is valid, so there is no score to improve.")
_SAME = 1.005
"""A score within this factor of the best counts as equal to it."""


def best(comparison: Comparison, found: Headroom) -> Answer:
    behind = [title for title, score in found.scores.items() if score > _SAME * found.best]
    clusters, lowest = counted(found.clusters, "serving cluster"), short_tinf(found.best)
    if len(behind) == 2:
        lead = "Both can be improved."
    elif behind:
        lead = f"{behind[0]} can be improved."
    else:
        lead = "No better clustering was found." if found.best else "No score can be lower than 0."
    if found.bound is None:
        rest = f"With {clusters}, the best score found is {lowest}."
    elif found.best <= _SAME * found.bound or not found.best:
        rest = f"With {clusters}, {lowest} is proven to be the best score."
    else:
        rest = f"With {clusters}, the best possible score is between {short_tinf(found.bound)} and {lowest}."
    side, offer = free_side(comparison), None
    if found.searched is not None and all(score > _SAME * found.searched for score in found.scores.values()):
        offer = f"Show the best found on the {side}", opening(clusters=found.clusters, **{side: SEARCH})
    return Answer(
        lead, rest, _chart(comparison, found) if found.best else None, offer, _details(comparison, found)
    )


def _details(comparison: Comparison, found: Headroom) -> list[Detail]:
    details: list[Detail] = [
        "The method Refined searches for a lower score by moving stations between clusters. It takes much "
        "longer than dot-product, and it may miss the optimum."
    ]
    if found.bound is None:
        details.append("There is no lower bound, because stations may be switched off.")
    else:
        kind = "a semidefinite relaxation" if found.tight else "the singular values of the signal matrix"
        details.append(
            f"The lower bound comes from {kind}. It proves that no valid clustering with "
            f"{counted(found.clusters, 'serving cluster')}{', and no idle one,' if found.tight else ''} "
            "scores less. The optimum may be well above it."
        )
    if absent := [in_sentence(r.title) for r in comparison.by_method.values() if r.title not in found.scores]:
        details.append(
            f"The chart leaves out {joined(absent)}, because only valid results with the same number of "
            "serving clusters compare."
        )
    return details


def _chart(comparison: Comparison, found: Headroom) -> Figure:
    """Draw a number line with a flag for each score. Each flag has its own height, so no labels overlap."""
    paints = looks(each.method for each in comparison.results.values())
    colours = {each.title: paints[each.method][0] for each in comparison.results.values()}
    flags = [(score, hover_text(in_sentence(title)), colours[title]) for title, score in found.scores.items()]
    if all(score > found.best for score in found.scores.values()):
        flags.append((found.best, "best found", METHOD_COLOURS[SEARCH]))
    if found.bound is not None:
        flags.append((found.bound, "proven bound", MUTED))
    flags.sort()
    spread = flags[-1][0] - flags[0][0] or flags[0][0]
    low, high = flags[0][0] - 0.5 * spread, flags[-1][0] + 0.1 * spread
    traces: list[Trace] = []
    if found.bound is not None:
        for start, end, name, colour in (
            (low, found.bound, "impossible", GREY),
            (found.bound, found.best, "the best is here", METHOD_COLOURS[SEARCH]),
        ):
            band = line([start, end, end, start], [0, 0, 1, 1], name, colour, hoverinfo="skip", fill="toself")
            traces.append(
                band | {"line": {"color": colour, "width": 0}, "fillcolor": translucent(colour, 0.2)}
            )
            if end - start > 0.013 * len(name) * (high - low):
                traces.append(labels([(start + end) / 2], [0.5], [name], MUTED))
    for place, (score, name, colour) in enumerate(flags):
        height = 1.8 + place
        traces += [
            line([score] * 2, [0, height + 0.3], name, colour, hoverinfo="skip"),
            labels([score], [height], [f" <b>{name} {short_tinf(score)}</b> "], colour, "middle left"),
        ]
    return chart(
        traces,
        "interference score, tinf (lower is better)",
        "",
        xaxis={
            "range": [low, high],
            "tickvals": round_ticks(max(low, 0), high),
            "showgrid": False,
            "showline": True,
        },
        yaxis={"range": [0, 5.6], "visible": False},
    )
