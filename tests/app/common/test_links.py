from dataclasses import asdict

from hypothesis import given
from hypothesis import strategies as st

from cellclust_app.common.links import Link, read_link
from cellclust_app.common.page_values import PAGE_VALUES
from cellclust_core.scenario import Settings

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
