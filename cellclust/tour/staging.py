"""Turn the content of a comparison into that of a scene: its words, its cards and its controls."""

from cellclust.answers.cards import CardFigure
from cellclust.answers.display import Content, Evidence, maps_content, verdict_content
from cellclust.answers.verdict import QUESTION
from cellclust.figures.comparison import Comparison
from cellclust.figures.words import in_sentence
from cellclust.tour.scene import Scene, Script
from cellclust_core.common.notes import counted
from cellclust_core.methods import ALONE, traits_of


def scene_content(scene: Scene, evidence: Evidence, layer: str) -> Content:
    """Return the maps and the words of a scene whose results are finished."""
    comparison = evidence.comparison
    content = maps_content(comparison, layer, comparison.results) | verdict_content(evidence)
    return staged(scene, evidence, layer, content)


def staged(scene: Scene, evidence: Evidence, layer: str, content: Content) -> Content:
    """Return `content` with the scene's title and caption, if they still describe the maps.

    `evidence` and `layer` are what the maps show now. The visitor may have changed either.
    """
    comparison, script = evidence.comparison, scene.script
    sides = {
        side: own | {"names": _names(comparison, side, script)} for side, own in content["sides"].items()
    }
    content = content | {"sides": sides, "title": QUESTION, "literal": False}
    if script is None:
        if layer != scene.layer or not comparison.scenario.has_same_content(scene.scenario):
            return content
        words = {"explanation": scene.caption, "literal": True} if scene.caption else {}
        return content | words | {"title": scene.title or QUESTION}
    if len(comparison.results) < scene.maps:
        return content
    content |= {
        "cards": {side: _figures(comparison, side, script, content["cards"][side]) for side in scene.sides},
        "verdict": {"lead": "", "rest": "", "badges": content["verdict"]["badges"] if script.study else {}},
        "warnings": [each for each in content["warnings"] if script.study],
    }
    if layer == scene.layer:
        content["title"], content["explanation"] = script.tell(evidence)
    return content


def _names(comparison: Comparison, side: str, script: Script | None) -> tuple[str, str]:
    """Return the two lines above a map."""
    result = comparison.results.get(side)
    traits = result.traits if result else traits_of(getattr(comparison.scenario.settings, side))
    if result is None or script is None:
        return result.title if result else traits.title, traits.tagline
    if result.method == ALONE:
        return "Every station alone", ""
    count = result.n_clusters if traits.uses_m and not traits.matches_cooperation else result.serving
    return counted(count, f"{in_sentence(result.title)} cluster"), ""


def _figures(
    comparison: Comparison, side: str, script: Script, usual: list[CardFigure]
) -> list[tuple[str, ...]]:
    def users(key: str, name: str, count: int) -> tuple[str, ...]:
        return (
            key if count else "nobody",
            name,
            f"{count:,}",
            f"of {len(comparison.scenario.network.user_ids):,}",
            "",
        )

    figures = {figure[0]: tuple(figure) for figure in usual}
    if "slow" in script.figures:
        figures["slow"] = users("slow", "Slow users", len(comparison.slow_users(side)))
    if "stranded" in script.figures:
        stranded = comparison.results[side].terms.stranded_users
        figures["stranded"] = users("stranded", "Users with no signal", len(stranded))
    return [figures[key] for key in script.figures if key in figures]
