"""The answer to "What do users get?".

It compares the upload rate of the slowest new users with the cooperation that the clusters need.
"""

from html import escape

from cellclust.answers import findings
from cellclust.answers.answer import Answer, Detail, Table, chart, free_side, opening
from cellclust.answers.facts import EXPERIENCE_NOTE, experience_table
from cellclust.figures.charts import experience_figure
from cellclust.figures.comparison import Comparison
from cellclust.figures.style import METHOD_COLOURS, MUTED, Figure, Trace, labels, line, looks, markers
from cellclust.figures.words import capitalised, hover_text, in_sentence, mbps_text
from cellclust_core.evaluation.check import Check
from cellclust_core.evaluation.tradeoff import Point, Tradeoff
from cellclust_core.methods import ALONE, BASELINE, OWN, traits_of

_LABEL_GAP = 0.075
"""The least distance between the labels of two curves, as a share of the chart's height."""
_CURVES_NOTE = (
    "Each curve varies M. Equal M is not equal cooperation: a few large clusters have more station pairs "
    "than many even ones."
)


def users(comparison: Comparison, check: Check, curves: Tradeoff | None, detailed: bool = False) -> Answer:
    """Return the answer from `check`, the validation on new users.

    Without `curves`, the chart has only the points of the validation.
    """
    details = _details(comparison, check) if detailed else []
    if not check.sides[0].drops:
        return Answer("", check.notes[0], experience_figure(comparison, titled=False), details=details)
    lead = _against_baseline(check)
    if check.recommended == OWN:
        lead = f"Keep what you have. {lead}"
    return Answer(
        lead, _against_alone(check, curves), _chart(comparison, check, curves or {}), details=details
    )


def _against_baseline(check: Check) -> str:
    """Compare each side with the k-means baseline that needs no more cooperation."""
    outcomes: dict[str, list[str]] = {"better than": [], "about as well as": [], "worse than": []}
    for side, baseline in zip(check.sides, check.rivals, strict=True):
        if side.result.method not in (BASELINE, ALONE):
            gap = baseline.against(side)
            outcome = "about as well as" if not gap.clear else "better than" if gap.mbps > 0 else "worse than"
            outcomes[outcome].append(findings.name_of(side))
    parts = [f"{outcome} {'both' if names[1:] else names[0]}" for outcome, names in outcomes.items() if names]
    if not parts:
        best = max(check.sides, key=lambda side: side.other_users())
        rate = mbps_text(best.other_users(), closely=True)
        return f"With {findings.name_of(best)}, the slowest 5% of new users upload at {rate} Mbit/s."
    if beating := outcomes["worse than"]:
        who = "Both serve" if beating[1:] else f"{capitalised(beating[0])} serves"
        return f"{who} users better than plain k-means, at equal cooperation."
    return f"Plain k-means serves users {', and '.join(parts)}, with no more cooperation."


def _against_alone(check: Check, curves: Tradeoff | None) -> str:
    rates = [side.other_users() for side in check.sides if side.result.method != ALONE]
    if not curves or not rates or not (alone := curves[ALONE][0].edge_mbps) or min(rates) < 1.1 * alone:
        return ""
    times = f"{'at least ' if rates[1:] else ''}{int(10 * min(rates) / alone) / 10:,.1f} times as fast"
    where = "both maps" if rates[1:] else "the map with clusters"
    return f"On {where}, the slowest uploads are {times} as with every station alone."


def _details(comparison: Comparison, check: Check) -> list[Detail]:
    columns = experience_table(comparison)
    head = "".join(f'<th scope="col">{escape(title)}</th>' for title in columns)
    body = ""
    for name in next(iter(columns.values())):
        cells = "".join(f"<td>{escape(column[name])}</td>" for column in columns.values())
        body += f'<tr><th scope="row">{name}</th>{cells}</tr>'
    return [
        *findings.recommendation(check),
        Table(findings.table_html(check)),
        " ".join([*findings.notes(check), *([_CURVES_NOTE] if check.sides[0].drops else [])]),
        *([experience_figure(comparison)] if check.sides[0].drops else []),
        Table(f'<div class="cc-scroll"><table class="cc-table"><tr><td></td>{head}</tr>{body}</table></div>'),
        EXPERIENCE_NOTE,
    ]


def _chart(comparison: Comparison, check: Check, curves: Tradeoff) -> Figure:
    settings = comparison.scenario.settings
    paints = looks([settings.left, settings.right, BASELINE, ALONE])
    alone, traces = curves.get(ALONE, []), []
    names: dict[str, Point] = {}
    for method, points in curves.items():
        colour, dash = paints[method]
        side = {} if method in (settings.left, settings.right) else {free_side(comparison): method}
        clicks = [opening(**side, **({} if method == ALONE else {"clusters": p.clusters})) for p in points]
        if method != ALONE:
            traces.append(
                line(*_xy([*alone, *points]), traits_of(method).title, colour, dash, hoverinfo="skip")
            )
            names[method] = points[-1]
        hover = [
            f"{_hover(traits_of(method).title, point, method != ALONE)}<br>Click to open it."
            for point in points
        ]
        dots = {"size": 6, "color": colour}
        traces.append(
            markers(
                *_xy(points),
                method,
                dots,
                hovertext=hover,
                hoverinfo="text",
                customdata=clicks,
                cliponaxis=False,
            )
        )
    for each in check.sides if curves else check.everyone:
        result = each.result
        point, colour = (
            Point(result.n_clusters, result.pairs, each.other_users()),
            paints.get(result.method, (MUTED,))[0],
        )
        ring = {"symbol": "circle-open", "size": 14, "color": colour, "line": {"width": 2.5}}
        look = ring if each in check.sides else {"size": 8, "color": METHOD_COLOURS[BASELINE]}
        hover = [_hover(each.title, point, False)]
        traces.append(
            markers(*_xy([point]), each.title, look, hovertext=hover, hoverinfo="text", cliponaxis=False)
        )
        if result.method != ALONE or not alone:
            names.setdefault(result.method, point)
    widest = max(x for trace in traces for x in trace["x"]) or 1
    highest = 1.12 * max(y for trace in traces for y in trace["y"]) or 1.0
    traces += _labels(names, {name: colour for name, (colour, _) in paints.items()}, widest, highest, curves)
    if alone:
        traces.append(
            labels([0.015 * widest], [alone[0].edge_mbps], [" every station alone"], MUTED, "bottom right")
        )
    traces.append(labels([1.3 * widest], [0.05 * highest], ["○ on the maps above"], MUTED, "middle left"))
    return chart(
        traces,
        "cooperation: station pairs that share a cluster",
        "slowest 5% of new users (Mbit/s)",
        xaxis={"range": [0, 1.3 * widest], "showgrid": False, "showline": True},
        yaxis={"range": [0, highest]},
    )


def _xy(points: list[Point]) -> tuple[list[int], list[float]]:
    return [point.pairs for point in points], [round(point.edge_mbps, 4) for point in points]


def _hover(title: str, point: Point, with_m: bool) -> str:
    name = f"<b>{hover_text(title)}</b>{f', M = {point.clusters:,}' if with_m else ''}"
    return f"{name}<br>{mbps_text(point.edge_mbps)} Mbit/s with {point.pairs:,} station pairs"


def _labels(
    ends: dict[str, Point], colours: dict[str, str], widest: float, highest: float, curves: Tradeoff
) -> list[Trace]:
    """Label the curves at the right edge, and single points beside them. Overlapping labels move down."""
    traces, ceiling = [], highest
    for method, point in sorted(ends.items(), key=lambda item: -item[1].edge_mbps):
        height = min(point.edge_mbps, ceiling)
        # A single point has a ring, which its label must clear however narrow the chart is.
        gap = "" if method in curves else "\N{EN SPACE}" * 2
        text = f"{gap}<b>{hover_text(in_sentence(traits_of(method).title))}</b>"
        traces.append(
            labels(
                [(widest if method in curves else point.pairs) + 0.035 * widest],
                [height],
                [text],
                colours.get(method, MUTED),
                "middle right",
            )
        )
        ceiling = height - _LABEL_GAP * highest
    return traces
