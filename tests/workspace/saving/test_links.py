from dataclasses import asdict
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from cellclust.workspace.saving.links import Link, read_link
from cellclust.workspace.view import PAGE_VALUES
from cellclust_core.experiments.plan import FIXED
from cellclust_core.settings import Settings

NAMES = [*asdict(Settings()), *PAGE_VALUES, "x"]


def test_links_keep_their_meaning():
    """Links leave defaults out, so these names and values may never change."""
    released = {"layout": "uniform", "stations": 100, "users": 200, "seed": 0, "side": 1000, "clusters": 20}
    released |= {"alpha": 2, "dist_min": 1, "dist_max": 200, "shadowing_db": 0, "restarts": 10}
    released |= {"left": "dot-product", "right": "spectral", "effort": "quick"}
    released |= {"max_stations": 0, "switch_off": False}
    assert asdict(read_link({})[0].settings).items() >= released.items()
    settings = Settings(alpha=2.25, side=1500, switch_off=True, right="refined", dist_min=0.1 + 0.2)
    assert read_link(Link(settings).query()) == (Link(settings), [])


@given(st.dictionaries(st.sampled_from(NAMES), st.text() | st.floats().map(str)))
def test_any_link_gives_settings_or_a_sentence_on_each_part(query):
    link, problems = read_link(query | {"clusters": "7"})
    assert link.settings.clusters == 7
    assert len(problems) >= ("x" in query)


def test_a_link_past_the_limits_is_refused_by_name():
    link, (problem,) = read_link({"users": "99999999999"})
    assert link == Link() and "users must be a whole number from 0 to 100,000" in problem


def test_pages_values_keep_their_meaning_and_reach_a_link_and_back():
    released = {"step": 1, "lesson_network": "own", "live_network": "own", "policy": "threshold"}
    released |= {"threshold": "relative", "factor": 1.1, "absolute": 9, "movement": "waypoint", "speed": 1.5}
    released |= {"departures": 0.002, "steps": 100, "walk_seed": 0, "failing": [], "failing_at": 50}
    assert {name: value.default for name, value in PAGE_VALUES.items()}.items() >= released.items()
    assert not set(PAGE_VALUES) & set(asdict(Settings()))
    link = Link(
        Settings(model="rural", tilt_deg=0, height_m=31.5), {"failing": [4, 2], "factor": 2.0, "speed": 0}
    )
    assert read_link(link.query()) == (link, [])


def test_the_manual_lists_every_name():
    manual = (Path(__file__).parents[3] / "docs" / "links.md").read_text(encoding="utf-8")
    settings = [f"sweep_{name}" for name in FIXED]
    assert [name for name in NAMES[:-1] if f"`{name}`" not in manual and name not in settings] == []
    assert "`sweep_` and a setting" in manual
