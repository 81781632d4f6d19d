"""The app, the command line and the library make the same scenario of the same raw files."""

import json
import warnings
from pathlib import Path

import pytest
from reading import run, saved

from cellclust import InputWarning, read_scenario
from cellclust_app.data.draft import Draft
from cellclust_app.data.previewing import Area
from cellclust_app.data.upload import Upload
from cellclust_core.io.scenario_file import dump_scenario
from cellclust_core.settings import Settings

FIXTURES = Path(__file__).parent / "fixtures"
CASES = FIXTURES / "cases"
ARRAY = {"orientation": "stations-in-rows"}
OPTIONS = {
    **dict.fromkeys(
        ("gain.mat", "gain.npy", "loss_with_300.mat", "gain_over_noise.mat", "drops_3d.npz"), ARRAY
    ),
    "complex_positions.mat": {"content": "positions"},
}
REFUSED = {"headerless_cell_pairs.csv"}
PUBLIC = [
    {"station": "melbourne_sites.csv", "user": "melbourne_users.csv"},
    *(
        {"station": name}
        for name in ("paris_sites.csv", "ised_sectors.csv.gz", "opencellid.csv.gz", "uji_rssi.csv")
    ),
]


@pytest.fixture
def agree(capsys, tmp_path):
    """Return a function that imports files in all three ways, compares them, and returns the warnings."""

    def agree(paths, **options):
        draft = Draft(area=Area())
        for role, path in paths.items():
            draft.put(role, Upload(path.name, path.read_bytes(), role, role, choices=options))
        preview = draft.preview(Settings())
        notes = [note.text for note in preview.all_notes]

        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always", InputWarning)
            library = read_scenario(
                paths["station"], paths.get("user"), labels=paths.get("labels"), **options
            )

        flags = [word for name, value in options.items() for word in (f"--{name}", value)]
        for role, flag in (("user", "--users"), ("labels", "--labels")):
            flags += [flag, paths[role]] if role in paths else []
        # The command line suggests a plan only on request.
        flags += ["--suggest"] if preview.plan and preview.plan.suggests else []
        report = run(capsys, "solve", paths["station"], *flags, "--save-scenario", tmp_path / "saved.json")

        expected = json.loads(dump_scenario(preview.result()))
        assert json.loads(dump_scenario(library)) == expected
        assert json.loads((tmp_path / "saved.json").read_bytes()) == expected
        assert list(library.notes) == notes
        assert [text for text in notes if not any(text in line for line in report["notes"])] == []
        doubts = [note.text for note in preview.warnings]
        assert set(doubts) <= set(report["warnings"])
        assert [text for text in doubts if not any(text in str(each.message) for each in warned)] == []
        return doubts

    return agree


@pytest.mark.parametrize("name", sorted({path.name for path in CASES.iterdir()} - REFUSED))
def test_a_sample(name, agree):
    agree({"station": CASES / name}, **OPTIONS.get(name, {}))


@pytest.mark.parametrize("name", ["labels_with_parent.csv", "labels_named_na.csv", "labels_with_type.csv"])
def test_a_clusters_file(name, agree):
    agree({"station": FIXTURES / "clusters" / "sites.csv", "labels": FIXTURES / "clusters" / name})


@pytest.mark.parametrize("names", PUBLIC, ids=lambda names: " ".join(names.values()))
@pytest.mark.slow
def test_a_public_file(names, public_data, agree):
    assert agree({role: public_data / name for role, name in names.items()}) == []


def test_operators_on_shared_masts_under_an_unknown_name_get_a_warning_everywhere(agree, capsys, tmp_path):
    rows = [f"{name}{n},{59.3 + n / 200},18.06,{name}" for n in range(6) for name in ("Telia", "Tre")]
    path = saved(tmp_path, "master.csv", "\n".join(["id,lat,lon,Tillståndshavare", *rows]))
    [warning] = agree({"station": path})
    assert "should not cooperate" in warning and run(capsys, "inspect", path)["warnings"] == [warning]
