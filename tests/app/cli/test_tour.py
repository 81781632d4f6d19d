import re
import sys
from pathlib import Path

import pytest
from offline_file import stored_content

from cellclust_app.cli import main

TOUR = Path(__file__).parents[2] / "fixtures" / "tour_v1.json"


@pytest.mark.slow
def test_a_saved_tour_is_written_with_a_progress_bar(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert main(["tour", str(TOUR), "--output", str(tmp_path / "tour.html")]) == 0
    printed = capsys.readouterr()
    percents = [int(each) for each in re.findall(r"(\d+)%", printed.err)]
    assert "3 scenes" in printed.out and percents == sorted(percents) and percents[-1] == 100
    assert all(
        len(scene["variants"]) > 1 and "answers" in scene
        for scene in stored_content(tmp_path / "tour.html")["scenes"]
    )


def test_bad_arguments_write_nothing(tmp_path, capsys):
    (own := tmp_path / "own.json").write_bytes(TOUR.read_bytes())
    (empty := tmp_path / "empty.json").write_text(
        '{"format": "cellclust-tour", "version": 1, "scenes": [], "networks": []}'
    )
    for words, message in (
        ([str(tmp_path / "none.json"), "--output", str(tmp_path / "a.html")], "Cannot read"),
        ([str(own), "--output", str(own)], "would be overwritten"),
        ([str(empty), "--output", str(tmp_path / "a.html")], "no scenes"),
        (["--output", str(tmp_path / "no" / "a.html")], "folder does not exist"),
    ):
        assert main(["tour", *words]) == 2 and message in capsys.readouterr().err
    assert own.read_bytes() == TOUR.read_bytes() and not (tmp_path / "a.html").exists()
