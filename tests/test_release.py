"""Commands of the first release give what they gave then. Never edit the fixture."""

import json
from pathlib import Path

import pytest

from cellclust_app.cli import main

FIXTURES = Path(__file__).parent / "fixtures"
RECORDED = json.loads((FIXTURES / "commands_2e4dbf9.json").read_text(encoding="utf-8"))


def check(now, then):
    """Later releases may add keys."""
    if isinstance(then, dict):
        for key, value in then.items():
            check(now[key], value)
    elif isinstance(then, list):
        for own, value in zip(now, then, strict=True):
            check(own, value)
    else:
        assert now == (pytest.approx(then, rel=1e-6, abs=1e-9) if isinstance(then, float) else then)


@pytest.mark.parametrize("command", RECORDED)
def test_a_command_gives_the_same_json(command, capsys, monkeypatch):
    monkeypatch.chdir(FIXTURES)
    assert main([*command.split(), "--json"]) == 0
    check(json.loads(capsys.readouterr().out), RECORDED[command])
