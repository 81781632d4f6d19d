"""The validation on new users as sentences and as a table, for the page, the report and the command line."""

from collections.abc import Callable
from html import escape

from cellclust.figures.words import mbps_text
from cellclust_core.common.notes import counted
from cellclust_core.evaluation.check import Check, Checked, Difference
from cellclust_core.methods import BASELINE, OWN
from cellclust_core.scoring.clustering import equal_cooperation
from cellclust_core.scoring.scores import EDGE_RATE, VALIDATED_SCORES, Score

Table = dict[str, dict[str, list[str]]]
"""Under each heading, each row's name and a cell for each clustering."""

_BASELINE_NOTE = (
    "The k-means baseline groups the stations by position only. It uses the fewest clusters that stay within "
    "the cap and need no more cooperation than the clustering it is compared with. Cooperation is measured "
    "in pairs of stations that share a cluster."
)
_INTERVAL_NOTE = (
    "Brackets show the 95% confidence interval. A difference is not clear if its interval includes 0."
)


def amount(gap: Difference) -> str:
    """Return the size of a clear gain with its interval, such as "11% (9% to 14%)"."""
    size, low, high = (_size(gap, each) for each in (gap.mbps, gap.low, gap.high))
    return f"{size} ({low} to {high})"


def _size(gap: Difference, mbps: float, sign: str = "") -> str:
    """Format a difference as a percentage, or in Mbit/s if the base rate is 0."""
    if gap.base == 0:
        return f"{'-' if mbps < 0 else sign}{mbps_text(abs(mbps))} Mbit/s".replace("-", "−")
    share = mbps / gap.base
    return f"{share:{sign}.{1 if abs(share) < 0.0095 else 0}%}".replace("-", "−")


def name_of(checked: Checked) -> str:
    return checked.title.lower()


def limit(check: Check) -> str:
    """Return " within the cap of N" if a clustering over the cap beats the recommended one, or else ""."""
    best = check.best
    over = [each for each in check.everyone if best and each.result.over_cap and each.against(best).low > 0]
    return f" within the cap of {over[0].result.scenario.settings.max_stations:,}" if over else ""


def recommendation(check: Check) -> list[str]:
    """Return the recommendation, its evidence and what it needs. The list is empty without new users."""
    if (best := check.best) is None:
        return []
    result, building = best.result, best.building
    assert building is not None
    rivals = [_beside(best, other) for other in check.everyone if other is not best]
    masts = (
        f" It splits {building.split_masts:,} of {counted(building.masts, 'mast')} between clusters."
        if building.masts
        else ""
    )
    rate = f"The slowest 5% of new users upload at {mbps_text(best.other_users(), closely=True)} Mbit/s"
    return [
        _keep_own(check, best) if result.method == OWN else _choose_method(check, best),
        f"{rate}: {'; '.join(rivals)}." if rivals else f"{rate}.",
        f"This clustering needs {counted(result.pairs, 'station pair')} to cooperate, in clusters of up to "
        f"{counted(result.largest, 'station')} and {_km(building.widest_km)} km across.{masts}",
    ]


def _keep_own(check: Check, best: Checked) -> str:
    others = [each for each in check.everyone if each is not best]
    if others and all(best.against(other).low > 0 for other in others):
        reason = "Your clusters give the slowest 5% of new users a faster upload than every alternative here."
    else:
        reason = _unbeaten(check)
    return f"Keep what you have. {reason}"


def _choose_method(check: Check, best: Checked) -> str:
    how = ", which uses only the stations' positions" if best.result.method == BASELINE else ""
    return (
        f"Recommended{limit(check)}: {name_of(best)}{how}. {_unbeaten(check)} "
        "Among equally good clusterings, the simplest is recommended."
    )


def _unbeaten(check: Check) -> str:
    valid = "" if all(each.result.valid for each in check.everyone) else "valid "
    where = limit(check) or " here"
    return f"No {valid}alternative{where} gives the slowest 5% of new users a clearly faster upload."


def _beside(best: Checked, other: Checked) -> str:
    gap, name = best.against(other), name_of(other)
    alike = equal_cooperation(best.result.pairs, other.result.pairs)
    named_by_pairs = other.title != other.result.title
    cooperation = "" if alike or named_by_pairs else f"needs {counted(other.result.pairs, 'station pair')}"
    if asides := " and ".join(filter(None, (other.unfit, cooperation))):
        name += f", which {asides}"
    if not gap.clear:
        return f"no clear difference from {name}"
    return f"{amount(gap)} faster than with {name}" if gap.mbps > 0 else f"slower than with {name}"


def notes(check: Check) -> list[str]:
    compared = check.best is not None and len(check.everyone) > 1
    return [
        *check.notes,
        *([_BASELINE_NOTE] if check.rivals else []),
        *([_INTERVAL_NOTE] if compared else []),
    ]


def table(check: Check) -> Table:
    """Return the figures as a table, with a column for each of `check.everyone`."""
    everyone, first = check.everyone, check.sides[0]

    def row(cell: Callable[[Checked], str]) -> list[str]:
        return list(map(cell, everyone))

    def of_new_users(score: Score) -> dict[str, list[str]]:
        rates = {score.title: row(lambda each: mbps_text(each.other_users(score.key), closely=True))}
        gaps = row(lambda each: "" if each is first else _change(each.against(first, score.key)))
        return rates | ({f"{score.title}, against {name_of(first)}": gaps} if any(gaps) else {})

    def download(score: Score) -> list[str]:
        return row(lambda each: mbps_text(each.download[score.key]) if each.download else "–")

    found: Table = {}
    if first.drops:
        found["New users, upload (Mbit/s)"] = {
            title: cells for score in VALIDATED_SCORES for title, cells in of_new_users(score).items()
        }
    found["The users that the methods saw (Mbit/s)"] = {
        f"Upload, {EDGE_RATE.title.lower()}": row(lambda each: mbps_text(each.result.edge_mbps)),
        **{f"Download, {score.title.lower()}": download(score) for score in VALIDATED_SCORES},
    }
    found["What the clusters need"] = build = {
        "Cooperation (station pairs)": row(lambda each: f"{each.result.pairs:,}"),
        "Largest cluster (stations)": row(lambda each: f"{each.result.largest:,}"),
    }
    if buildings := [each.building for each in everyone if each.building]:
        build["Widest cluster (km)"] = [_km(each.widest_km) for each in buildings]
        if buildings[0].masts:
            build["Masts split between clusters"] = [f"{b.split_masts:,} of {b.masts:,}" for b in buildings]
    return found


def _change(gap: Difference) -> str:
    size, low, high = (_size(gap, each, "+") for each in (gap.mbps, gap.low, gap.high))
    if gap.high - gap.low <= 1e-6 * gap.base and not gap.clear:
        return "the same"
    return f"{size if gap.clear else 'not clear'} ({low} to {high})"


def _km(length: float) -> str:
    return f"{float(f'{length:.2g}'):,g}"


def table_lines(check: Check) -> list[str]:
    """Return the table as lines of plain text."""
    rows = [("", [each.title for each in check.everyone])]
    for heading, named in table(check).items():
        rows += [(heading, []), *((f"  {name}", cells) for name, cells in named.items())]
    width = max(len(name) for name, cells in rows if cells)
    across = 2 + max(len(cell) for _, cells in rows for cell in cells)
    return [
        (name.ljust(width) + "".join(cell.rjust(across) for cell in cells)).rstrip() for name, cells in rows
    ]


def table_html(check: Check) -> str:
    """Return the table as HTML, with the classes that the page and the report style."""
    everyone, best = check.everyone, check.best
    head = ""
    for each in everyone:
        roles = [
            *(["baseline"] if each in check.rivals and each.result.method == BASELINE else []),
            *(["recommended"] if each is best else []),
        ]
        head += f'<th scope="col">{escape(each.title)}<small>{", ".join(roles)}</small></th>'
    body = ""
    for heading, rows in table(check).items():
        body += (
            f'<tr class="cc-heading"><th scope="rowgroup" colspan="{len(everyone) + 1}">{heading}</th></tr>'
        )
        for name, texts in rows.items():
            cells = "".join(map(_cell, texts))
            body += f'<tr><th scope="row">{escape(name)}</th>{cells}</tr>'
    whole = f'<table class="cc-table cc-check"><tr><td></td>{head}</tr>{body}</table>'
    return f'<div class="cc-scroll">{whole}</div>'


def _cell(text: str) -> str:
    figure, _, interval = escape(text).partition(" (")
    return f"<td>{figure} <small>({interval}</small></td>" if interval else f"<td>{figure}</td>"
