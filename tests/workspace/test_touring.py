"""Tours, played through messages."""

import json

import numpy as np
import pytest
from messages import Page, labels, plain
from visitor import patched, unpacked

from cellclust import InputError, evaluate, generate_scenario
from cellclust.answers.verdict import QUESTION
from cellclust.tour import tour_file
from cellclust.tour.scene import MOST_SCENES
from cellclust.workspace.own_tour import OwnTour

DEFAULT = generate_scenario()
X, Y = DEFAULT.network.stations.xy[0].tolist()
MOVE = {"action": "move", "x": X, "y": Y, "toX": 500, "toY": 500}


def scene(number):
    page = Page(f"tour=intro&scene={number}")
    page.finished()
    return page


def figures(screen):
    return [figure[2] for side in screen["sides"] for figure in screen["cards"][side]]


def add(page, title="A title", caption="", zoom=None):
    return page.do(action="add scene", value={"title": title, "caption": caption, "zoom": zoom})


def test_leaving_the_tour_brings_the_visitors_work_back():
    page = Page("clusters=7&layer=rate")
    page.do(**MOVE)
    before = plain(page.finished())
    assert page.do(action="tour", name="intro")["tour"] == {"name": "intro", "number": 1, "count": 7}
    page.do(action="scene", index=2)
    page.do(action="set", name="clusters", value=33)
    assert "clusters=7&layer=rate&tour=intro&scene=2&edits=" in page.query
    after = plain(page.do(action="tour", name=""))
    assert after.pop("link")["query"] == before.pop("link")["query"]
    assert after == before


def test_the_count_of_slow_users_follows_the_slider():
    page = scene(2)
    alone = evaluate(DEFAULT, "alone").mbps
    assert 15 <= np.median(alone) < 25 and "under 20 Mbit/s" in page.screen["explanation"]
    for count, title in ((20, "ends most"), (100, "no rarer")):
        screen = page.preview(action="set", name="clusters", value=count)
        slow = [(mbps < 20).sum() for mbps in (alone, evaluate(DEFAULT.replace(clusters=count)).mbps)]
        assert figures(screen) == [str(each) for each in slow] and title in screen["title"]
        red = [trace for trace in screen["sides"]["right"]["map"]["data"] if trace.get("name") == "slow"]
        assert len(red[0]["only"]) == slow[1]


def test_the_frames_are_dot_products_merges_and_end_in_the_scenes_colours():
    screen = scene(3).screen
    frames = dict(screen["scene"]["frames"])
    assert list(frames) == list(range(100, 20, -1)) and list(screen["sides"]) == ["left"]
    for count in (100, 57, 21):
        frame = patched(screen, frames[count])
        assert labels(frame, "left") == evaluate(DEFAULT.replace(clusters=count)).labels.tolist()
        assert f"in {100 - count} merge" in frame["explanation"]

    def station_colours(shown):
        return np.array(unpacked(shown["sides"]["left"]["map"]["data"][0]["colours"]))[labels(shown, "left")]

    merged = np.bincount(labels(screen, "left")).max()
    assert (station_colours(frame) != station_colours(screen)).sum() < merged


def test_a_claim_about_other_networks_goes_when_m_changes():
    page = scene(4)
    assert "usually leaves" in page.screen["title"] and "of 100 such networks" in page.screen["explanation"]
    preview = page.preview(action="set", name="clusters", value=13)
    assert "usually" not in preview["title"] and "of 100" not in preview["explanation"]


def test_stranded_users_are_claimed_only_while_there_are_some():
    page, stranded = scene(5), evaluate(DEFAULT.replace(clusters=40), "spectral").terms.stranded_users
    assert figures(page.screen) == ["0", str(len(stranded))] and "no signal" in page.screen["title"]
    assert "serves every user" in page.do(action="set", name="clusters", value=20)["title"]
    assert page.screen["scene"]["changed"]
    assert "no signal" in page.do(action="restore")["title"] and not page.screen["scene"]["changed"]


def test_a_clustering_has_the_same_colours_in_every_scene():
    page, colours = scene(3), []
    for number in (3, 4, 7):
        page.do(action="scene", index=number)
        colours.append(plain(page.finished())["sides"]["left"]["map"]["data"][0]["colours"])
    assert colours[0] == colours[1] == colours[2]


def test_a_scene_past_the_end_shows_the_last():
    assert Page("tour=intro&scene=30").screen["tour"]["number"] == 7


def test_an_own_scene_has_its_view_and_its_caption_goes_when_the_picture_changes():
    page = Page("layer=rate&clusters=9")
    page.do(action="inspect", kind="stations", x=X, y=Y)
    add(page, "Nine *clusters*", "<b>Look</b>\nhere", [400, 300, 250])
    page.do(action="set", name="clusters", value=30)
    screen = page.do(action="tour", name="own")
    assert (screen["title"], screen["explanation"], screen["literal"]) == (
        "Nine *clusters*",
        "<b>Look</b> here",
        True,
    )
    assert screen["scene"]["zoom"] == [400, 300, 250] and screen["tools"]["layer"] == "rate"
    assert "S1" in screen["sides"]["left"]["lit"]["title"] and screen["sliders"][0]["value"] == 9
    for changed in (page.preview(**MOVE), page.do(action="layer", layer="links")):
        assert changed["title"] == QUESTION and "Look" not in changed["explanation"]
    assert page.do(action="restore")["title"] == "Nine *clusters*"


def test_a_side_that_waits_to_be_asked_is_left_out_of_a_scene():
    page = Page("stations=1100&users=1500&side=3000&left=spectral&right=dot-product")
    add(page)
    [saved] = OwnTour.of(page.workspace).scenes
    assert (saved.maps, saved.scenario.settings.left) == (1, "dot-product")


def test_editing_and_the_browsers_copy():
    page = Page()
    tour = OwnTour.of(page.workspace)
    for title in "abc":
        add(page, title)
    tour.move(2, 0)
    tour.reword(tour.scenes[1], "A", "first")
    tour.delete(2)
    assert [each.title for each in tour.scenes] == ["c", "A"]
    tour.undo_delete()
    other = OwnTour.of(Page().workspace)
    other.restore(tour.unsaved)
    assert [(each.title, each.caption) for each in other.scenes] == [("c", ""), ("A", "first"), ("b", "")]
    assert (other.stamp, other.unsaved) == (tour.stamp, "")


def test_a_late_report_from_the_editor_rewords_the_scene_that_it_showed():
    page = Page()
    for title in "abc":
        add(page, title)
    tour = OwnTour.of(page.workspace)
    first, _, last = tour.scenes
    tour.move(2, 1)
    tour.reword(last, "C", "")
    tour.reword(last, "C", "moved")
    tour.reword(last, "c", "")  # Streamlit can report a box that nobody changed.
    tour.delete(0)
    tour.reword(first, "gone", "")
    assert [(each.title, each.caption) for each in tour.scenes] == [("C", "moved"), ("b", "")]


def test_a_refused_change_costs_no_scene(monkeypatch):
    page = Page()
    add(page)
    tour = OwnTour.of(page.workspace)
    before, file = (list(tour.scenes), tour.unsaved), tour_file.dump_tour(tour.scenes * MOST_SCENES)
    too_many = json.loads(tour_file.dump_tour(tour.scenes))
    too_many["scenes"][0]["settings"]["alpha"] = 9
    for data, words in (
        (file, "30 scenes, not 31"),
        (file[:5000], "cut short"),
        (json.dumps(too_many).encode(), "alpha"),
    ):
        with pytest.raises(InputError, match=words):
            tour.add_file(data)
    monkeypatch.setattr(tour_file, "MOST_BYTES", 20_000)
    page.do(action="open", value={"seed": 1})
    add(page)
    assert "over the limit" in page.workspace.notices[-1]
    assert (tour.scenes, tour.unsaved) == before
    with pytest.raises(InputError, match="cannot be used"):
        tour.restore(tour.unsaved[:-40])
    assert tour.scenes == before[0]


def test_an_empty_map_cannot_become_a_scene():
    page = Page()
    page.do(action="clear")
    add(page)
    assert "nothing to save" in page.workspace.notices[-1] and not OwnTour.of(page.workspace).scenes
