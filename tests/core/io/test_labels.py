import csv
import json
import random
import warnings

import pyarrow as pa
import pytest
from reading import refusal, run, saved, xlsx

from cellclust import InputError, InputWarning, evaluate, generate_scenario, read_scenario
from cellclust_core.io.cluster_names import cluster_names
from cellclust_core.io.exports import assignments_csv, territories_geojson

SMALL = ("solve", "--generate-stations", 4, "--generate-users", 30, "--side", 200, "--clusters", 2)
HUBS = ["007", "=Nord <b>", "007", "hub 10", "hub 2", "hub 2"]


def sites(column="hub", hubs=HUBS):
    rows = (f"A{n},{48.85 + n / 2000},{2.35 + n % 2 / 1000},{hub}" for n, hub in enumerate(hubs))
    return "\n".join([f"id,lat,lon,{column}", *rows])


def names(report):
    return [report["cluster_names"][label] if label >= 0 else None for label in report["station_labels"]]


@pytest.mark.parametrize("column", ["hub", "BBU_ID", "Pool name", "cluster", "baseband hotel", "group", "DU"])
def test_a_column_of_clusters_is_never_passed_over_in_silence(column, capsys, tmp_path):
    path = saved(tmp_path, "sites.csv", sites(column))
    report = run(capsys, "solve", path, "--clusters", 2)
    [note] = [note for note in report["notes"] if column in note]
    assert report["method"] == "dot-product" and "not scored" in note and "--labels-column" in note
    assert any("not scored" in note for note in read_scenario(path).notes)
    own = run(capsys, "solve", path, "--labels-column", column)
    assert (own["method"], own["seconds"], own["pairs"], names(own)) == ("own", None, 2, HUBS)
    assert own["cluster_names"] == ["007", "=Nord <b>", "hub 2", "hub 10"]
    assert not any("not scored" in note for note in own["notes"])


@pytest.mark.parametrize("column", ["Nom du site", "hub_distance", "street"])
def test_other_columns_get_no_note_but_can_be_picked(column, tmp_path):
    path = saved(tmp_path, "sites.csv", sites(column))
    assert not any("not scored" in note for note in read_scenario(path, id_column="id").notes)
    assert evaluate(read_scenario(path, labels_column=column, id_column="id")).pairs == 2


def test_a_station_without_a_cluster_works_alone_and_one_marked_off_is_off(capsys, tmp_path):
    path = saved(tmp_path, "sites.csv", sites(hubs=["1.0", "", "n/a", "1.0", "-1.0", "2.0"]))
    report = run(capsys, "solve", path, "--labels-column", "hub")
    assert names(report) == ["1", "alone 1", "alone 2", "1", None, "2"] and report["switched_off"] == [4]
    assert 'so alone: "A1", "A2". Marked -1, and so switched off: "A4"' in " ".join(report["notes"])


def test_the_column_follows_the_operator_the_crop_and_the_sectors(tmp_path):
    rows = [f"{op}{n},{400 * (n % 5)},{400 * (n // 5)},{op},{op}{n % 5}" for n in range(25) for op in "ab"]
    random.Random(0).shuffle(rows)
    path = saved(tmp_path, "sites.csv", "\n".join(["id,x,y,operator,hub", *rows]))
    scenario = read_scenario(path, labels_column="hub", operator="b", crop=(400, 400, 900), assume_sectors=3)
    result, ids = evaluate(scenario), scenario.network.station_ids
    found = [
        (name, result.name_of(label))
        for name, label in zip(ids, result.station_labels, strict=True)
        if label >= 0
    ]
    assert len(ids) == 27 and found and all(hub == f"b{int(name.split()[0][1:]) % 5}" for name, hub in found)
    again = read_scenario(path, labels=path, operator="b", crop=(400, 400, 900), assume_sectors=3)
    assert evaluate(again).tinf == result.tinf


@pytest.mark.parametrize(
    "data",
    [
        b"id,cluster\nS4,b\nS1,a\nS3,b\nS2,a\n",
        b"S4,b\nS1,a\nS3,b\nS2,a\n",
        b"mine;site\nb;S4\na;S1\nb;S3\na;S2\n",
        b"id,x,hub\nS4,1,b\nS1,2,a\nS3,3,b\nS2,4,a\nS2,5,a\nS9,6,c\n",
        xlsx(Hubs=[["site", "hub"], ["S4", "b"], ["S1", "a"], ["S3", "b"], ["S2", "a"]]),
    ],
    ids=["plain", "no header", "any names", "more", "workbook"],
)
def test_a_labels_file_is_matched_by_id(data, capsys, tmp_path):
    (tmp_path / "labels").write_bytes(data)
    report = run(capsys, *SMALL, "--labels", tmp_path / "labels")
    scenario = generate_scenario(stations=4, users=30, side=200)
    assert names(report) == [*"aabb"] and report["tinf"] == evaluate(scenario, labels=[0, 0, 1, 1]).tinf
    said = " ".join(report["notes"])
    assert ('network has: "S9"' in said and 'same cluster: "S2"' in said) == (b"S9,6" in data)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,hub\nS1,a\nS2,a\nS3,b\nS44,b", ['alone): "S4"', 'has: "S44"']),
        ("id,hub\nS1,a\nS2,a\nS3,b\nS4,b\nS2,b", ['different clusters: "S2"']),
        ("id,hub\nA,a\nB,a", ['such as "S1"', '"A", "B"']),
        ("id,hub,pool\nS1,a,1\nS2,a,1\nS3,b,1\nS4,b,2", ['"hub", "pool"', "--labels-column"]),
        ("id,hub\nS1,\nS2,\nS3,-1\nS4,", ["none of these stations"]),
        ("id\nS1\nS2\nS3\nS4", ["no column of clusters"]),
    ],
)
def test_a_labels_file_that_does_not_fit_is_refused_by_name(text, words, capsys, tmp_path):
    message = refusal(capsys, *SMALL, "--labels", saved(tmp_path, "labels.csv", text))
    assert [word for word in words if word not in message] == []


@pytest.mark.parametrize("more", [["--method", "spectral"], ["--method", "throughput"], ["--switch-off"]])
def test_our_assignments_give_their_result_back_in_any_order(more, capsys, tmp_path):
    path = tmp_path / "out.csv"
    first = run(capsys, "solve", *more, "--assignments", path)
    header, *rows = path.read_text("utf-8-sig").splitlines()
    random.Random(0).shuffle(rows)
    saved(tmp_path, "out.csv", "\n".join([header, *rows]))
    column = f"cluster_{first['method']}"
    for words in (["--labels", path], [path, "--labels-column", column]):
        again = run(capsys, "solve", *words)
        assert [again[key] for key in ("tinf", "pairs", "edge_mbps")] == pytest.approx(
            [first[key] for key in ("tinf", "pairs", "edge_mbps")],
            rel=1e-4,  # The rates are iterated.
        )
    assert any(column in note and "not scored" in note for note in run(capsys, "solve", path)["notes"])


def test_a_column_that_a_student_adds_to_our_assignments_is_the_one(capsys, tmp_path):
    scenario = generate_scenario()
    header, *rows = assignments_csv(scenario, {"dot-product": evaluate(scenario)}).splitlines()
    rows = [f"{row},{n % 7 if n < 100 else ''}" for n, row in enumerate(rows)]
    report = run(capsys, "solve", "--labels", saved(tmp_path, "a.csv", "\n".join([f"{header},label", *rows])))
    assert report["tinf"] == evaluate(scenario, labels=[n % 7 for n in range(100)]).tinf


def test_names_stay_text_in_exports_and_come_back(tmp_path):
    path = saved(tmp_path, "sites.csv", sites())
    result = evaluate(scenario := read_scenario(path, labels_column="hub"))
    text = assignments_csv(scenario, {"own": result})
    assert [row["cluster_own"] for row in csv.DictReader(text.splitlines())][:2] == ["007", "'=Nord <b>"]
    again = evaluate(read_scenario(path, labels=saved(tmp_path, "out.csv", text)))
    assert (again.cluster_names, again.tinf) == (result.cluster_names, result.tinf)
    features = json.loads(territories_geojson(scenario, {"own": result}))["features"]
    assert {feature["properties"]["cluster_name"] for feature in features} == set(HUBS)


def test_a_measured_matrix_takes_a_file_and_not_a_column(tmp_path):
    matrix = saved(tmp_path, "m.csv", "user,AP1,AP2,AP3\nU1,-61,-78,\nU2,,-55,-83\nU3,-90,-70,-50")
    labels = saved(tmp_path, "l.csv", "ap,pool\nAP3,b\nAP1,a\nAP2,a")
    assert evaluate(read_scenario(matrix, labels=labels)).user_labels.tolist() == [0, 0, 1]
    with pytest.raises(InputError, match="Give a labels file"):
        read_scenario(matrix, labels_column="AP1")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--labels-column", "hub"], "without --labels"),
        (["--labels", "x.csv", "--method", "spectral"], "--method does not apply"),
        (["--labels", "x.csv"], "x.csv: Cannot read"),
        (["--method", "own"], "none of your clusters"),
    ],
)
def test_flags_that_cannot_work(words, message, capsys):
    assert message in refusal(capsys, "solve", *words)


def numbered(tmp_path, text, **keywords):
    """Score a clusters file on four sites whose ids are 1 to 4."""
    path = saved(tmp_path, "sites.csv", "id,x,y\n1,500,0\n2,590,0\n3,680,0\n4,770,0")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        scenario = read_scenario(path, labels=saved(tmp_path, "labels.csv", text), **keywords)
    return "".join(names(evaluate(scenario).summary())), scenario.provenance.doubts


@pytest.mark.parametrize(
    ("header", "expected", "warns"),
    [
        ("row,site", "abab", False),
        (",mast", "abab", True),
        ("No,site", "abab", True),
        ("id,uplink", "aabb", False),
        ("index,Standort", "abab", False),
    ],
)
def test_a_row_number_is_the_id_only_if_its_name_alone_says_so(tmp_path, header, expected, warns):
    found, doubts = numbered(tmp_path, f"{header},hub\n1,1,a\n2,3,a\n3,2,b\n4,4,b")
    assert (found, bool(doubts)) == (expected, warns)


def test_an_option_names_the_column_of_ids(tmp_path, capsys):
    text = "No,site,hub\n1,1,a\n2,3,a\n3,2,b\n4,4,b"
    assert numbered(tmp_path, text, labels_id_column="No") == ("aabb", ())
    words = ("solve", tmp_path / "sites.csv", "--labels", tmp_path / "labels.csv")
    assert any('also in "No"' in text for text in run(capsys, *words)["warnings"])
    assert names(run(capsys, *words, "--labels-id-column", 1)) == [*"aabb"]
    assert "--labels-id-column" in refusal(capsys, *words, "--labels-id-column", "nope")
    assert "without --labels" in refusal(capsys, "solve", "--labels-id-column", "No")


def test_a_question_about_a_clusters_file_names_its_own_flag(tmp_path, capsys):
    rows = [["id", "x", "hub"], *([f"S{n}", n, n % 2] for n in range(1, 5))]
    (tmp_path / "book").write_bytes(xlsx(Today=rows, Planned=rows))
    assert "Resolve it with --labels-sheet." in refusal(capsys, *SMALL, "--labels", tmp_path / "book")
    assert run(capsys, *SMALL, "--labels", tmp_path / "book", "--labels-sheet", "Today")["pairs"] == 2


@pytest.mark.parametrize(
    ("cells", "expected", "warns"),
    [
        ("1|1.0|2|1.10", "1|1|2|1.10", False),
        ("007|7|7|7", "007|7|7|7", False),
        ("Hub 1|hub1|HUB 1|Hub 2", "Hub 1|Hub 1|Hub 1|Hub 2", False),
        ("North|North.|Ｎｏｒｔｈ|B.|B|B", "North|North|North|B|B|B", False),
        ("a|A|b|b", "a|A|b|b", True),
        ("NA|EMEA|APAC|NA", "NA|EMEA|APAC|NA", True),
        ("NA|A|B|B", "|A|B|B", False),
        ("NA|NE|SW|SW", "|NE|SW|SW", False),
    ],
)
def test_which_cells_are_one_cluster(cells, expected, warns):
    notes = []
    assert cluster_names([pa.array(cells.split("|"))], notes) == [expected.split("|")]
    assert any(note.doubt for note in notes) == warns


def test_ids_that_were_saved_as_floats_still_match(tmp_path):
    assert numbered(tmp_path, "id,hub\n1.0,a\n3.0,a\n2.0,b\n4.0,b") == ("abab", ())


@pytest.mark.parametrize(
    ("hubs", "expected", "warning"),
    [
        ("a--b--", "aaabbb", "merged in a spreadsheet"),
        ("abcdef", "abcdef", "No two stations share"),
        ("aa-bb-", "aa-bb-", None),
    ],
)
def test_a_column_that_leaves_every_station_alone_is_not_taken_in_silence(
    capsys, tmp_path, hubs, expected, warning
):
    path = saved(tmp_path, "sites.csv", sites(hubs=[hub.strip("-") for hub in hubs]))
    for more in ([], ["--labels", path]):
        report = run(capsys, "solve", path, "--labels-column", "hub", *more)
        assert "".join("-" if name.startswith("alone") else name for name in names(report)) == expected
        assert [warning in text for text in report["warnings"]] == ([True] if warning else [])


def test_merged_cells_are_filled_across_an_empty_row_but_not_across_a_filter(capsys, tmp_path):
    lines = sites(hubs=["a", "", "b", "", "", "c", "", ""]).splitlines()
    path = saved(tmp_path, "sites.csv", "\n".join([*lines[:3], ",,,", *lines[3:]]))
    assert names(run(capsys, "solve", path, "--labels-column", "hub")) == list("aabbbccc")
    without_first_b = [word for n in (0, 1, 3, 4, 5, 6, 7) for word in ("--filter", f"id=A{n}")]
    report = run(capsys, "solve", path, "--labels-column", "hub", *without_first_b)
    assert names(report).count("a") == 1 and "No two stations share" in report["warnings"][0]
