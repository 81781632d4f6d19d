"""Each release's recorded commands still give the same output. Never edit the fixtures."""

import json
from pathlib import Path

import pytest

from cellclust_app.cli import main

FIXTURES = Path(__file__).parent / "fixtures"
RECORDED = [
    pytest.param(command, printed, id=f"{release} {command}")
    for release in ("2e4dbf9", "a29a75e")
    for command, printed in json.loads((FIXTURES / f"commands_{release}.json").read_bytes()).items()
]


SENTENCES = ("notes", "origin_notes", "conclusion")


def check(now, then):
    """Assert that an output matches the recorded one, apart from added keys and appended sentences."""
    if isinstance(then, dict):
        for key, value in then.items():
            check(now[key][: len(value)] if key in SENTENCES else now[key], value)
    elif isinstance(then, list):
        for own, value in zip(now, then, strict=True):
            check(own, value)
    else:
        assert now == (pytest.approx(then, rel=1e-6, abs=1e-9) if isinstance(then, float) else then)


@pytest.mark.parametrize(("command", "printed"), RECORDED)
def test_a_command_gives_the_same_json(command, printed, capsys, monkeypatch):
    monkeypatch.chdir(FIXTURES)
    assert main([*command.split(), "--json"]) == 0
    now = json.loads(capsys.readouterr().out)
    if "--suggest" in command:  # A plan is advice: its keys and its points stay, but not its numbers.
        assert now.keys() >= printed.keys()
        printed = {key: printed[key] for key in ("method", "model", "clusters", "station_ids", "user_ids")}
    if "conclusion" in printed:  # Its wording may change, but not its figures.
        reworded = printed["conclusion"].replace("as many cooperating pairs", "as much cooperation")
        printed = printed | {"conclusion": reworded}
    check(now, printed)
