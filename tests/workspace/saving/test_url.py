"""A workspace gives an address, and the address gives the workspace back."""

import json
import re
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qsl, urlencode

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import click, contents
from reading import refusal, run
from scipy import sparse

from cellclust import evaluate
from cellclust.workspace.saving import local_copies
from cellclust.workspace.saving.links import LONGEST_EDITS
from cellclust.workspace.saving.packing import from_text, to_text
from cellclust.workspace.saving.url import Url
from cellclust.workspace.state import Workspace, generated
from cellclust_core.io.scenario_file import dump_scenario, load_scenario
from cellclust_core.model import editing
from cellclust_core.model.labels import Labels
from cellclust_core.model.layouts import LAYOUTS
from cellclust_core.model.network import MeasuredNetwork, Network, Points
from cellclust_core.model.provenance import Provenance
from cellclust_core.model.sectors import Sectors
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

FIXTURES = Path(__file__).parents[2] / "fixtures"
SITES = Network(
    Points(np.array([[4321.5, 10], [4321.5, 10], [-70.25, 1 / 3]]), ("secret", "secret", "=1+1")),
    Points(np.array([[5.0, 6.0]]), ("Ann",)),
    (47.4, 8.5),
    Sectors.of(3, [10, 130.5, np.nan], 25),
)
UPLOAD = Scenario(Settings(clusters=2), SITES, "imported", Provenance(("sites.csv",), "operator A", True))


class Tab:
    """A visitor's page. Its browser's store is a dict, which tabs may share."""

    def __init__(self, address="", store=None, page="Compare"):
        self.store = {} if store is None else store
        self.workspace = Workspace(generated(Settings()))
        self.bar = Url.of(self.workspace)
        self.workspace.view.page = page
        self.go(address, undoable=False)

    def go(self, address, undoable=True):
        self.bar.open(dict(parse_qsl(address, keep_blank_values=True)), undoable)
        if self.bar.awaited:
            texts = [self.store.get(name) for name in self.bar.awaited.local.split("-")]
            self.bar.receive(texts if all(texts) else [])

    def address(self):
        self.sent = self.bar.take_unsent_parts()
        self.store |= {part["name"]: part["text"] for part in self.sent}
        return self.bar.current()["query"]

    @property
    def shows(self):
        scenario = self.workspace.scenario
        return scenario.settings, scenario.source, scenario.provenance, contents(scenario.network)


kinds = st.sampled_from(list(editing.KINDS))
metres = st.integers(0, 100_000).map(lambda cm: cm / 100) | st.floats(-1e9, 1e9)
places = st.tuples(metres, metres)
names = st.text(max_size=5) | st.from_regex(r"[SU][0-9]{1,10}", fullmatch=True)
actions = st.one_of(
    st.tuples(st.sampled_from(["add", "move", "delete", "shuffle"]), kinds, st.integers(0, 99), places),
    st.tuples(st.just("rename"), kinds, st.integers(0, 99), names),
    st.tuples(
        st.sampled_from(["clear", "undo", "redo", "seed", "side"]), kinds, st.integers(0, 99), st.none()
    ),
)


def act(workspace, action, kind, number, given):
    network = workspace.scenario.network
    points = getattr(network, kind)
    if action in ("undo", "redo"):
        getattr(workspace, action)()
    elif action in ("seed", "side"):
        workspace.change(**{action: 10 + number})
    elif action == "clear":
        workspace.edit(editing.cleared(network))
    elif action == "add" or not len(points):
        workspace.edit(editing.added(network, kind, given if action == "add" else (1, 2)))
    elif action == "move":
        workspace.edit(editing.moved(network, kind, number % len(points), given))
    elif action == "delete":
        workspace.edit(editing.removed(network, kind, number % len(points)))
    else:
        rows, ids = np.arange(len(points)), list(points.ids)
        if action == "shuffle":
            rows = np.random.default_rng(number).choice(rows, len(rows))
        else:
            ids[number % len(ids)] = given
        workspace.edit(editing.with_points(network, kind, points.xy[rows], tuple(ids[row] for row in rows)))


@pytest.mark.slow
@given(st.sampled_from(list(LAYOUTS)), st.lists(actions, max_size=10))
def test_the_address_gives_any_edited_network_exactly_and_is_then_the_same(layout, steps):
    tab = Tab(f"layout={layout}&stations=7&users=5&seed=3")
    for step in steps:
        act(tab.workspace, *step)
        other = Tab(tab.address())
        assert other.shows == tab.shows and not other.bar.problem and not other.workspace.can_undo
        assert other.address() == tab.address() and not tab.store


@pytest.mark.parametrize(
    "case", json.loads((FIXTURES / "links_v1.json").read_text()), ids=lambda c: c["about"]
)
def test_links_of_version_1_open_for_ever(case):
    tab = Tab(case["query"])
    network = tab.workspace.scenario.network
    assert not tab.bar.problem and tab.workspace.scenario.source == "edited"
    for kind in editing.KINDS:
        assert list(getattr(network, kind).ids) == case[kind]["id"]
        assert getattr(network, kind).xy == pytest.approx(np.reshape(case[kind]["xy"], (-1, 2)), rel=1e-14)
    azimuths = network.sectors and [None if np.isnan(a) else a for a in network.sectors.azimuth_deg]
    assert azimuths == case["azimuth_deg"]


def test_a_link_grows_with_the_edits_and_not_with_the_network():
    tab = Tab("stations=2000&users=20000")
    tab.workspace.edit(editing.removed(tab.workspace.scenario.network, "users", 777))
    click(tab.workspace, 1, "stations")
    assert len(tab.address()) < 160


def test_a_network_that_outgrows_the_link_is_kept_in_the_browser_until_it_fits_again():
    tab = Tab()
    tab.workspace.edit(editing.cleared(tab.workspace.scenario.network))
    click(tab.workspace, 400)
    assert len(tab.address()) < LONGEST_EDITS and not tab.store and not tab.workspace.notices
    for seed in (1, 2):
        click(tab.workspace, 200, seed=seed)
        assert re.fullmatch(r"local=[0-9a-f-]+", tab.address())
    assert ["too large for a link" in notice for notice in tab.workspace.notices] == [True]
    reloaded = Tab(tab.address(), tab.store)
    assert reloaded.shows == tab.shows
    reloaded.workspace.edit(editing.cleared(reloaded.workspace.scenario.network))
    assert Tab(reloaded.address()).shows == reloaded.shows


@pytest.mark.parametrize("source", ["imported", "generated"])
@given(steps=st.lists(actions, max_size=5))
@settings(max_examples=25)
def test_uploaded_data_is_never_in_the_address_and_comes_back_from_the_browser(source, steps):
    """A scenario file may call its owner's points generated."""
    tab = Tab()
    flat = Scenario(UPLOAD.settings, replace(SITES, origin=None))
    tab.workspace.arrive(*[UPLOAD if source == "imported" else flat] * 2, undoable=False)
    for step in [("redo", "users", 0, None), *(step for step in steps if step[0] not in ("seed", "side"))]:
        act(tab.workspace, *step)
        assert re.fullmatch(r"local=[0-9a-f]{12}(-[0-9a-f]{12})?&clusters=2", tab.address())
        reloaded = Tab(tab.address(), tab.store)
        assert reloaded.shows == tab.shows and reloaded.address() == tab.address() and not reloaded.sent


def test_an_upload_is_sent_once_and_again_only_when_the_browser_asks():
    tab = Tab()
    tab.workspace.replace(replace(generated(Settings(users=5000)), source="imported"))
    tab.address()
    (base,) = tab.sent
    tab.workspace.change(clusters=3)
    tab.address()
    assert not tab.sent
    click(tab.workspace, 1)
    tab.address()
    assert [len(part["text"]) < 100 for part in tab.sent] == [True] and len(base["text"]) > 100_000
    tab.bar.copies.send_again(base["name"])
    tab.address()
    assert [part["text"] for part in tab.sent] == [base["text"]]


def test_a_matrix_comes_back_unless_it_is_too_large_to_keep(monkeypatch):
    W = sparse.csr_array([[1e-9, 0.0], [1 / 3, 2.0]])
    tab, measured = Tab(), Scenario(Settings(), MeasuredNetwork(W, ("a", "b"), ("c", "d")), "imported")
    tab.workspace.replace(measured)
    assert (Tab(tab.address(), tab.store).workspace.scenario.network.W != W).nnz == 0
    monkeypatch.setattr(local_copies, "MOST_LINKS", 2)
    other = Tab()
    other.workspace.replace(measured)
    other.address()
    assert [part["text"] for part in other.sent] == [None]


def test_the_address_of_an_upload_is_no_link_to_it():
    tab = Tab()
    tab.workspace.replace(UPLOAD)
    other = Tab(tab.address())
    assert "not a link to the data" in other.bar.problem and "generated network instead" in other.bar.problem
    other.workspace.change(clusters=5)
    assert (other.bar.problem, other.address()) == ("", "clusters=5")


def test_a_saved_hand_edited_network_goes_into_a_link_again():
    tab, other = Tab(), Tab()
    click(tab.workspace, 3)
    other.workspace.replace(load_scenario(dump_scenario(tab.workspace.scenario)))
    assert other.address() == tab.address()


def test_back_and_forward_show_each_address_again_even_where_the_browser_keeps_nothing():
    tab, visited = Tab(), []
    for step in (
        lambda: click(tab.workspace, 2),
        lambda: tab.workspace.change(seed=4),
        lambda: tab.workspace.replace(UPLOAD),
        lambda: click(tab.workspace, 1),
        lambda: tab.workspace.change(users=9),
    ):
        step()
        visited.append((tab.address(), tab.shows))
    tab.store.clear()
    for address, shown in [*visited[::-1], *visited]:
        tab.go(address)
        assert (tab.address(), tab.shows) == (address, shown)


def test_a_page_has_only_its_own_values_in_the_address():
    tab = Tab("step=4&speed=8&failing=3-1", page="Live network")
    assert tab.address() == "speed=8&failing=3-1"
    tab.go("steps=50")
    assert tab.address() == "steps=50" and tab.workspace.view["step"] == 4


def test_packed_text_ends_in_nothing_that_a_chat_program_would_cut_off():
    texts = [to_text(b"%d" % number) for number in range(2000)]
    assert all(text[-1].isalnum() for text in texts) and any(text.endswith("_AA") for text in texts)
    assert [int(from_text(text, 10)) for text in texts] == list(range(2000))


def damaged(text):
    places = st.integers(0, len(text) - 1)
    return st.one_of(
        places.map(lambda at: text[:at]),
        st.tuples(places, st.integers(0, 3), st.text(max_size=3)).map(
            lambda change: text[: change[0]] + change[2] + text[change[0] + change[1] :]
        ),
    )


@given(st.data())
@settings(max_examples=200)
def test_a_damaged_link_gives_its_network_or_says_that_it_cannot(data):
    tab = Tab("layout=district&stations=6&users=4")
    click(tab.workspace, 5, "stations")
    start, edits = tab.address().split("edits=")
    other = Tab(start + urlencode({"edits": data.draw(damaged(edits))}))
    if other.shows != tab.shows:
        assert "hand-placed points in this link cannot be used" in other.bar.problem
        assert other.workspace.scenario.source == "generated"


@given(st.data())
def test_damaged_parts_from_the_browser_give_the_network_or_a_message(data):
    tab = Tab()
    tab.workspace.replace(UPLOAD)
    click(tab.workspace, 1)
    address = tab.address()
    name = data.draw(st.sampled_from([0, 1]).map(list(tab.store).__getitem__))
    other = Tab(address, tab.store | {name: data.draw(damaged(tab.store[name]) | st.integers())})
    assert other.shows == tab.shows or "generated network instead" in other.bar.problem


anything = st.recursive(
    st.none() | st.booleans() | st.integers() | st.integers(-2, 4) | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(["seed", "x"]), inner),
    max_leaves=6,
)


@given(st.data())
@settings(max_examples=200)
def test_well_packed_nonsense_gives_a_usable_network_or_a_message(data):
    document = [
        {"users": 3},
        [[1, 0, 2], [1], [5], [6], [7], [None], [None], [None]],
        [[0, 1, 2], [], [], []],
    ]
    holder = document
    while isinstance(inner := holder[at := data.draw(st.integers(0, len(holder) - 1))], list) and inner:
        if data.draw(st.integers(0, 3)) == 0:
            break
        holder = inner
    holder[at] = data.draw(anything)
    tab = Tab("edits=" + to_text(json.dumps(document).encode()))
    assert bool(tab.bar.problem) == (tab.workspace.scenario.source == "generated")
    assert contents(load_scenario(dump_scenario(tab.workspace.scenario)).network) == tab.shows[-1]


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ("1" + "A" * 60_000, "60,001 characters, and a link has room for 4,000"),
        ("2abc", "newer Cellclust"),
        ("", "damaged or cut short"),
        (to_text(b"[" * 2_000_000), "nesting"),
        (to_text(b'[{"users":1000000000},[],[]]'), "users must be a whole number from 0 to 100,000"),
        (to_text(b"[{},[[0,0,100%s],[],[],[]],[[],[],[],[]]]" % (b",0,-100,100" * 9000)), "damaged"),
    ],
    ids=["long", "newer", "empty", "deep", "huge base", "copies of copies"],
)
def test_an_oversized_or_foreign_link_is_refused_by_name(edits, message):
    tab = Tab(f"clusters=7&edits={edits}")
    assert message in tab.bar.problem and tab.workspace.settings.clusters == 7


def labelled(tab, names):
    tab.workspace.take(tab.workspace.scenario.with_labels(Labels.named(names, origin="a test"), "left"))


def clusters(tab):
    labels = tab.workspace.scenario.labels
    return tab.shows, labels and labels.document()


@pytest.mark.parametrize("own", ["generated", "uploaded", "uploaded with them", "too many for a link"])
def test_clusters_are_kept_as_their_network_is_through_edits_and_back(own):
    tab = Tab("stations=3000&users=1" if own == "too many for a link" else "stations=3")
    if own.startswith("uploaded"):
        tab.workspace.replace(UPLOAD.with_labels(Labels.named("xyz") if own.endswith("them") else None))
    count, steps = len(tab.workspace.scenario.network.station_ids), []
    for change in (
        lambda: labelled(tab, [f"secret <{n * n % 2999}>" for n in range(count)]),
        lambda: tab.workspace.edit(editing.removed(tab.workspace.scenario.network, "stations", 0)),
        lambda: tab.workspace.change(alpha=3),
        lambda: labelled(tab, ["a"] * (count - 1)),
    ):
        steps.append((tab.address(), clusters(tab)))
        change()
    steps.append((tab.address(), clusters(tab)))
    assert ("labels=" in steps[1][0]) == (own == "generated") != ("local=" in steps[1][0])
    for address, expected in steps:
        tab.go(address)
        other = Tab(address, {} if own == "generated" else tab.store)
        assert (clusters(other), other.bar.problem, clusters(tab)) == (expected, "", expected)


@pytest.mark.parametrize(
    "damage", [lambda link: link[:-9], lambda link: f"{link}&stations=4", lambda _: "left=own"]
)
def test_clusters_that_do_not_fit_their_link_are_named_and_left_out(damage):
    labelled(tab := Tab("stations=3"), "aab")
    other = Tab(damage(tab.address()))
    assert "The clusters in this link cannot be used" in other.bar.problem
    assert (other.workspace.scenario.labels, other.workspace.settings.left) == (None, "dot-product")


def test_stored_clusters_still_open():
    stored = json.loads((FIXTURES / "labels_v1.json").read_text())
    for case in stored["cases"]:
        tab = Tab(case["address"], stored["store"])
        assert (tab.bar.problem, tab.workspace.scenario.labels.document()) == ("", case["labels"])


def test_the_command_line_opens_a_link_as_the_page_does(capsys):
    labelled(tab := Tab("stations=3&side=200"), "aab")
    tab.workspace.edit(editing.added(tab.workspace.scenario.network, "users", (5, 5)))
    report = run(capsys, "solve", "--link", f"https://example.org/?{tab.address()}&view=present")
    assert (report["method"], report["tinf"]) == ("own", evaluate(tab.workspace.scenario).tinf)
    assert run(capsys, "solve", "--link", "?clusters=5&alpha=3", "--clusters", 7)["clusters"] == 7
    assert "only in the browser" in refusal(capsys, "solve", "--link", "?local=0123456789ab")
    assert "cannot be read" in refusal(capsys, "solve", "--link", f"?{tab.address()[:-9]}")
    assert "not a link" in refusal(capsys, "solve", "--link", "sites.csv")
