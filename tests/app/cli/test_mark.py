import json
from pathlib import Path

import pytest
from reading import refusal, run, saved, xlsx

from cellclust.workspace.saving.packing import pack_labels
from cellclust_app.cli import main
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.evaluation.game import SMALL, Mark, coloured, dealt, playable
from cellclust_core.model.labels import Labels
from cellclust_core.scenario import Scenario

STORED = json.loads((Path(__file__).parents[2] / "fixtures" / "answers_v1.json").read_text())
GAME = "https://example.org/how_it_works?step=7&answer=01110010213113"


def marks(capsys, tmp_path, *links):
    rows = (f"S{n};{link}" for n, link in enumerate(links))
    return run(capsys, "mark", saved(tmp_path, "a.csv", "\n".join(["name;link", *rows])))["marks"]


def test_stored_answers_keep_their_marks(capsys, tmp_path):
    for mark, then in zip(marks(capsys, tmp_path, *STORED), STORED.values(), strict=True):
        assert {key: mark[key] for key in then} == pytest.approx(then)


def test_copies_and_shared_networks_are_named(capsys, tmp_path):
    first, second = marks(capsys, tmp_path, f"{GAME}&copied=refined", f"Here it is: {GAME}.")
    assert (first["started_from"], first["same_as"], first["note"]) == ("refined", "refined", "")
    assert (second["started_from"], second["valid"], second["note"]) == ("", True, "The same network as S0.")


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        ("", "No link"),
        (GAME[:-3], "each of 14 stations"),
        (GAME.replace("011", "x11"), "each of 14 stations"),
        (GAME.replace("011", "511"), "one of 4 colours"),
        ("https://example.org/how_it_works?step=7&homework=on", "nothing was painted"),
        ("https://example.org/?local=0123456789ab", "only in the browser"),
        (
            f"?stations=10000&users=100000&clusters=2&labels={pack_labels(Labels.named('a' * 10_000))}",
            "links",
        ),
        (
            f"?stations=3&side=100&clusters=2&labels={pack_labels(Labels.named(['a', 'b', '-1']))}",
            "switches off 1",
        ),
        (
            f"?stations=4&side=100&clusters=2&max_stations=2&labels={pack_labels(Labels.named('aaab'))}",
            "the cap is 2",
        ),
    ],
    ids=lambda value: value[-20:],
)
def test_a_bad_answer_costs_its_own_row(capsys, tmp_path, link, cause):
    bad, good = marks(capsys, tmp_path, link, GAME)
    assert (bad["valid"], good["beats_dot_product"]) == (False, True) and cause in bad["note"]


def test_a_workbook_a_table_without_a_header_and_one_without_links(capsys, tmp_path):
    (tmp_path / "a").write_bytes(xlsx(Form=[["Id", "Your link", "Name"], [7, GAME, "A"]]))
    assert run(capsys, "mark", tmp_path / "a")["marks"][0]["student"] == ["7", "A"]
    assert main(["mark", str(saved(tmp_path, "b", f"A,{GAME}\nB,{GAME}"))]) == 0
    assert "2 answers, 2 valid" in capsys.readouterr().out
    assert "No column contains links" in refusal(capsys, "mark", saved(tmp_path, "c", "name,grade\nA,3"))
    assert "another file" in refusal(capsys, "mark", tmp_path / "b", "--output", tmp_path / "b")


def test_each_network_that_is_dealt_can_be_won():
    for _ in range(10):
        scenario = playable(Scenario.generated(dealt(SMALL)))
        assert Mark.of(coloured(scenario, evaluate(scenario, "refined").station_labels)).wins
