"""The verdict: how the two sides compare. The screen, the report and the offline file all open with it."""

from dataclasses import dataclass, field

from cellclust.answers.findings import name_of
from cellclust.figures.comparison import SIDES, Comparison
from cellclust.figures.layers import possible_layer
from cellclust.figures.words import capitalised, in_sentence, mbps_text, percent, short_tinf
from cellclust_core.common.notes import counted
from cellclust_core.evaluation.check import Check, Checked, Difference
from cellclust_core.evaluation.comparable import needs_rates, tinf_obstacle
from cellclust_core.evaluation.result import Result
from cellclust_core.evaluation.survey import Survey, lead_of
from cellclust_core.evaluation.warnings import dominant_cluster
from cellclust_core.methods import ALONE, BASELINE, OWN, traits_of
from cellclust_core.model.network import Network
from cellclust_core.scoring.clustering import equal_cooperation

QUESTION = "Which base stations should work together?"
VALIDATING = "Testing the clusters on new users…"
_MANY_FAILURES = 0.1
_MATRIX_MEANING = (
    "Each dot is a measured link from a station to a mobile user. Blocks are clusters, and links outside "
    "them are *interference*."
)
_LAYER_MEANINGS = {
    "clusters": "Signal that crosses a border is *interference*: thicker red is more.",
    "links": "Each red line is a link that crosses a border, and so is *interference*.",
    "rate": "A user's colour is its upload rate: *red* is slow, and blue is fast.",
    "sinr": "The ground's colour is the signal quality there: *red* is poor, and blue is good.",
    "moves": "The stations in colour are grouped differently on the two maps.",
    "gains": "Blue users upload faster than on the other map, and *red* ones slower.",
}


@dataclass(frozen=True)
class Verdict:
    lead: str
    """The opening sentence."""
    rest: str = ""
    badges: dict[str, str] = field(default_factory=dict)
    """A few words on the size of the lead, keyed by the side that is ahead."""

    @property
    def text(self) -> str:
        return f"{self.lead} {self.rest}".strip()


def leads_with_rates(comparison: Comparison) -> bool:
    """Tell whether the verdict uses the rates of new users instead of tinf.

    It does so for uploaded sites, and for methods that tinf cannot rank. Both cases need positions and at
    least one valid result.
    """
    scenario = comparison.scenario
    wanted = scenario.source == "imported" or needs_rates(getattr(scenario.settings, side) for side in SIDES)
    return (
        wanted and isinstance(scenario.network, Network) and any(r.valid for r in comparison.results.values())
    )


def verdict(comparison: Comparison, check: Check | str = VALIDATING, survey: Survey | None = None) -> Verdict:
    """Return the verdict.

    `check` is the validation on new users or, if that is not ready, a sentence that says why.
    """
    results = list(comparison.by_method.values())
    valid = [each for each in results if each.valid]
    failures = [f"{each.title} failed: {each.reason}" for each in results if not each.valid]
    if not valid:
        return Verdict("No result is valid." if failures else "There is no result yet.", " ".join(failures))
    if leads_with_rates(comparison) and isinstance(check, str):
        found = Verdict(check)
    elif leads_with_rates(comparison) and isinstance(check, Check) and check.sides[0].drops:
        found = _on_new_users(comparison, check)
    else:
        found = _on_tinf(comparison, valid, bool(failures), survey)
    uncapped = [each.title for each in valid if each.ignored_cap]
    cap = [f"{uncapped[0]} ran without the cap."] if len(uncapped) == 1 < len(valid) else []
    return Verdict(found.lead, " ".join(filter(None, [found.rest, *failures, *cap])), found.badges)


def explanation(comparison: Comparison, layer: str) -> str:
    """Return the line that says what the maps show. The word between asterisks is shown in red."""
    if not isinstance(comparison.scenario.network, Network):
        return _MATRIX_MEANING
    marks = "Stations (▲) in a cluster serve its mobile users (●) together."
    layer = possible_layer(comparison, layer)
    if layer == "clusters" and comparison.territories and not comparison.borders:
        return f"{marks} Signal that crosses a border is interference."
    return f"{marks} {_LAYER_MEANINGS.get(layer, '')}".strip()


def possessive(title: str) -> str:
    """Return the possessive form of a title, such as "Spectral's" or "Your clustering's"."""
    return f"{title}'" if title.endswith("s") else f"{title}'s"


def _side_of(comparison: Comparison, result: Result) -> str:
    return next(side for side, each in comparison.results.items() if each.title == result.title)


def _on_tinf(
    comparison: Comparison, valid: list[Result], other_failed: bool, survey: Survey | None
) -> Verdict:
    best, *others = sorted(valid, key=lambda each: each.tinf or 0.0)
    lowest = best.tinf or 0.0
    if not others:
        if other_failed:
            return Verdict(f"Only {in_sentence(best.title)} gives a valid result here.")
        return Verdict(f"{possessive(best.title)} interference score is {short_tinf(lowest)}.")
    if obstacle := tinf_obstacle(*valid):
        if obstacle == "serving":
            left, right = (each.serving for each in valid)
            reason = f"the left has {counted(left, 'serving cluster')} and the right has {right:,}"
        else:
            whose = [in_sentence(each.title) for each in valid if dominant_cluster(each) is not None]
            reason = f"one cluster makes most of {possessive('each side' if whose[1:] else whose[0])} score"
        return Verdict(f"The scores cannot be compared here, because {reason}.", on_cooperation(valid))
    lead = lead_of(lowest, others[0].tinf or 0.0, by_rates=False)
    if not lead:
        return Verdict(
            f"It is a tie: both have an interference score of {short_tinf(lowest)}.", on_cooperation(valid)
        )
    side = _side_of(comparison, best)
    rest = [on_cooperation(valid, best)]
    if survey is not None and not survey.by_rates:
        rest.insert(0, _on_other_networks(survey, SIDES.index(side), others[0]))
    opening = f"{possessive(best.title)} score is {percent(lead)} lower here."
    return Verdict(opening, " ".join(rest), {side: f"{percent(lead)} lower"})


def _on_other_networks(survey: Survey, winner: int, loser: Result) -> str:
    """Say how often the side that is ahead here is ahead on the survey's networks."""
    wins, losses, failures = survey.wins[winner], survey.wins[1 - winner], survey.failures[1 - winner]
    count = len(survey.trials)
    failing = (
        f", and {in_sentence(loser.title)} fails on {failures}" if failures > _MANY_FAILURES * count else ""
    )
    return f"It is lower on {'only ' if wins < losses else ''}{wins} of {count} such networks{failing}."


def gain_text(gap: Difference) -> str:
    """Format a gain as a percentage or a multiple, or in Mbit/s if the rate that it starts from is 0."""
    if gap.base == 0:
        return f"{mbps_text(gap.mbps)} Mbit/s faster"
    share = gap.mbps / gap.base
    return f"{percent(share)} faster" if share < 1 else f"{1 + share:,.1f} times as fast"


def _on_new_users(comparison: Comparison, check: Check) -> Verdict:
    sides = [side for side in check.sides if side.result.valid]
    slower, faster = (choose(sides, key=Checked.other_users) for choose in (min, max))
    results, gap = [side.result for side in sides], faster.against(slower)
    badges = {_side_of(comparison, faster.result): gain_text(gap)} if gap.clear else {}
    if len(sides) == 1:
        rate = mbps_text(faster.other_users(), closely=True)
        lead = f"With {name_of(faster)}, the slowest 5% of new users upload at {rate} Mbit/s."
    elif gap.clear:
        lead = f"With {name_of(faster)}, the slowest 5% of new users upload {gain_text(gap)}."
    else:
        lead = "The slowest 5% of new users upload about equally fast on both sides."
    rest = [on_cooperation(results, faster.result if gap.clear else None), _beside_baseline(check, faster)]
    if faster.result.over_cap and gap.clear:
        rest.append(f"{capitalised(name_of(faster))} breaks the cap.")
    if check.recommended == OWN and len(sides) > 1:
        lead, rest = "Keep what you have.", [lead, *rest]
    return Verdict(lead, " ".join(filter(None, rest)), badges)


def _beside_baseline(check: Check, side: Checked) -> str:
    """Compare a side with the k-means baseline that needs no more cooperation than it does."""
    baseline = check.rivals[check.sides.index(side)] if check.rivals else side
    if baseline in check.sides or baseline.result.method != BASELINE:
        return ""
    gap = side.against(baseline)
    if not gap.clear:
        return "Plain k-means does about as well."
    if gap.mbps < 0:
        return (
            "Plain k-means does better than both." if len(check.sides) > 1 else "Plain k-means does better."
        )
    return f"{capitalised(name_of(side))} also beats plain k-means."


def on_cooperation(results: list[Result], subject: Result | None = None) -> str:
    """Say which of two results needs more cooperation. `subject` is the one that was just mentioned."""
    if len(results) < 2:
        return ""
    less, more = sorted(results, key=lambda each: each.pairs)
    if equal_cooperation(less.pairs, more.pairs):
        return "Both need about the same cooperation."
    if subject is less:
        return f"Its clusters also need {percent(1 - less.pairs / more.pairs)} less cooperation."
    whose = (
        "But its"
        if subject is more
        else "Your"
        if more.title == traits_of(OWN).title
        else possessive(more.title)
    )
    if less.method == ALONE or not less.pairs:
        return f"{whose} clusters need {counted(more.pairs, 'station pair')} to cooperate."
    ratio = more.pairs / less.pairs
    amount = f"{percent(ratio - 1)} more" if ratio < 2 else f"{ratio:,.1f} times as much"
    return f"{whose} clusters need {amount} cooperation."
