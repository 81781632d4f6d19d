"""A table reads back the same however it is written, and a damaged file gives a result or our own error."""

import bz2
import csv
import gzip
import io
import json
import lzma
import random
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reading import archive, kml, members, placemark, read, shapefile, written, xls, xlsx
from scipy import sparse
from scipy.io import savemat

from cellclust import evaluate
from cellclust_core import InputError
from cellclust_core.io.common.formulas import neutralised
from cellclust_core.io.exports import assignments_csv
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.scenario_file import dump_scenario
from cellclust_core.model.network import Network, Points
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

FIXTURES = Path(__file__).parents[2] / "fixtures"
HEADER = ("name", "lat", "lon")
WGS84 = members((FIXTURES / "cases" / "sites_shapefile.zip").read_bytes())["sites.prj"]


def delimited(rows, separator=",", decimal=".", encoding="utf-8"):
    text = io.StringIO()
    cells = [
        [cell if isinstance(cell, str) else repr(cell).replace(".", decimal) for cell in row] for row in rows
    ]
    csv.writer(text, delimiter=separator).writerows(cells)
    return text.getvalue().encode(encoding)


def features(rows):
    every = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "Point", "coordinates": [x, y]},
        }
        for name, y, x in rows
    ]
    return json.dumps({"type": "FeatureCollection", "features": every}).encode()


def records(rows):
    return [dict(zip(HEADER, row, strict=True)) for row in rows]


ANY_TABLE = {
    "csv": delimited,
    "semicolons": lambda rows: delimited(rows, ";", ",", "utf-8-sig"),
    "tabs": lambda rows: delimited(rows, "\t", ".", "utf-16"),
    "xlsx": lambda rows: xlsx(Data=rows),
    "xls": xls,
}
POINTS = {
    **{name: lambda rows, write=write: write([HEADER, *rows]) for name, write in ANY_TABLE.items()},
    "geojson": features,
    "json": lambda rows: json.dumps(records(rows)).encode(),
    "json lines": lambda rows: "\n".join(map(json.dumps, records(rows))).encode(),
    "json by id": lambda rows: json.dumps({name: {"lat": y, "lon": x} for name, y, x in rows}).encode(),
    "kml": lambda rows: kml(*(placemark(*row) for row in rows)).encode(),
    "shapefile": lambda rows: archive(shapefile([(name, x, y) for name, y, x in rows], prj=WGS84)),
}


def wide(W):
    return [
        ["station", *(f"UE{n}" for n in range(W.shape[1]))],
        *([f"BS{n}", *row] for n, row in enumerate(W.tolist())),
    ]


def long(W):
    return [
        ["station", "user", "weight"],
        *([f"BS{b}", f"UE{u}", float(w)] for (b, u), w in np.ndenumerate(W)),
    ]


MATRICES = {
    **{f"wide {name}": lambda W, write=write: write(wide(W)) for name, write in ANY_TABLE.items()},
    **{f"long {name}": lambda W, write=write: write(long(W)) for name, write in ANY_TABLE.items()},
    "npy": lambda W: written(np.save, W),
    "npz": lambda W: written(np.savez, W=W),
    "sparse npz": lambda W: written(sparse.save_npz, sparse.csr_array(W)),
    "mat": lambda W: written(savemat, {"W": W}),
    "compressed mat": lambda W: written(savemat, {"W": W}, do_compression=True),
    "sparse mat": lambda W: written(savemat, {"W": sparse.csc_array(W)}),
}
PACKINGS = st.sampled_from(
    [
        bytes,
        gzip.compress,
        bz2.compress,
        lambda data: lzma.compress(data, preset=0),
        lambda data: archive({"a": data}),
    ]
)
NAMES = st.text("aZ09 éŁ东;,|\"'<&=-", max_size=6).map(lambda text: f"P{text}x")


def degrees(low, high):
    return st.integers(low * 10**6, high * 10**6).map(lambda millionths: millionths / 10**6)


@pytest.mark.parametrize("way", POINTS)
@settings(max_examples=12)
@given(
    st.lists(
        st.tuples(NAMES, degrees(2, 89), degrees(-179, 179)),
        min_size=1,
        max_size=5,
        unique_by=lambda row: row[0],
    ),
    PACKINGS,
)
def test_points_read_back_the_same(way, rows, pack):
    points = read(pack(POINTS[way]([(neutralised(name), *place) for name, *place in rows])))
    assert points.geographic
    assert [
        (name, *place) for name, place in zip(points.ids("S"), points.values.tolist(), strict=True)
    ] == rows


@pytest.mark.parametrize("way", MATRICES)
@settings(max_examples=6)
@given(st.integers(2, 5), st.integers(2, 5), st.integers(0, 1000), PACKINGS)
def test_a_matrix_reads_back_the_same(way, n_stations, n_users, seed, pack):
    rng = np.random.default_rng(seed)
    W = 10 ** rng.uniform(-12, -1, (n_stations, n_users)) * (rng.random((n_stations, n_users)) < 0.7)
    W[0, 0] = 0.5
    options = {} if way.startswith(("wide", "long")) else {"orientation": "stations-in-rows"}
    assert read(pack(MATRICES[way](W)), **options).network.W.toarray() == pytest.approx(W, rel=1e-14, abs=0)


@settings(max_examples=25)
@given(
    st.lists(
        st.text("a1 ;,|\t\"'=+-@", min_size=1, max_size=6).map(str.strip).filter(bool), min_size=2, max_size=2
    )
)
def test_exported_ids_read_back_the_same(ids):
    network = Network(Points(np.array([[500.0, 0]]), (ids[0],)), Points(np.array([[600.0, 0]]), (ids[1],)))
    scenario = Scenario(Settings(clusters=1), network, "imported")
    assert read(assignments_csv(scenario, {"a": evaluate(scenario)})).ids("S") == tuple(ids)


ROWS = [("Hill", 45.101, 15.201), ("Mühle", 45.111, 15.221)]
GAIN = np.array([[1e-6, 0, 3e-9], [4e-9, 5e-7, 6e-8]])
OUR_FILES = {
    **{name: lambda write=write: write(ROWS) for name, write in POINTS.items()},
    **{name: lambda write=write: write(GAIN) for name, write in MATRICES.items() if "xls" not in name},
    **{
        path.name: path.read_bytes
        for path in [*FIXTURES.glob("scenario*.json"), *(FIXTURES / "cases").iterdir()]
    },
}


def damaged(data, rng):
    """Cut short, or with some bytes changed, lost or repeated. In a zip, mostly inside a member."""
    if data.startswith(b"PK\3\4") and rng.random() < 0.8:
        parts = members(data)
        name = rng.choice(list(parts))
        return archive(parts | {name: damaged(parts[name], rng)})
    at, way = rng.randrange(len(data)), rng.randrange(5)
    if way == 0:
        return data[:at]
    if way == 1:
        return data[:at] + data[max(0, at + rng.randint(-20, 20)) :]
    changed = bytearray(data)
    for place in (at, *rng.choices(range(len(data)), k=way - 2)):
        changed[place] = rng.choice([0, 1, 127, 255, rng.randrange(256), *b'9-e"'])
    return bytes(changed)


def survives(data, role=None):
    """Whether it was read. What is read must be usable, and what is not must be refused plainly."""
    try:
        is_array = data.startswith((b"MATLAB", b"\x93NUMPY")) or b".npy" in data
        content = read(data, role=role, orientation="stations-in-rows" if is_array else None)
        if isinstance(content, Scenario):
            dump_scenario(content)
            assert np.isfinite(content.signal().data).all()
        elif isinstance(content, Positions):
            assert np.isfinite(content.values).all() and len(content.ids("S")) == len(content) > 0
        else:
            network = content.network
            assert network.W.shape == (len(network.station_ids), len(network.user_ids))
            assert ((network.W.data > 0) & np.isfinite(network.W.data)).all()
    except InputError as error:
        assert str(error).isprintable()
        return False
    return True


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(OUR_FILES))
def test_a_damaged_copy_gives_a_result_or_a_clear_error(name):
    data, rng = OUR_FILES[name](), random.Random(name)
    # This file has a layer of stations and one of users, and the role picks one.
    role = "station" if name == "written_by_gdal.gpkg.gz" else None
    assert survives(data, role) or name == "headerless_cell_pairs.csv"
    for _ in range(15):
        survives(damaged(data, rng), role)


def places_in(value, path=()):
    yield path
    inside = (
        value.items() if isinstance(value, dict) else enumerate(value[:1]) if isinstance(value, list) else ()
    )
    for key, one in inside:
        yield from places_in(one, (*path, key))


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("scenario*.json")), ids=lambda path: path.name)
def test_a_scenario_with_any_value_replaced_gives_a_result_or_a_clear_error(path):
    text, rng = path.read_text("utf-8"), random.Random(path.name)
    odd = [None, True, -1, 0, 1.5, 10**400, float("nan"), 1e308, "", "\ud800", [], [[]], {}, {"a": None}]
    refused = 0
    for *parents, last in filter(None, places_in(json.loads(text))):
        for value in rng.sample(odd, 3):
            document = parent = json.loads(text)
            for key in parents:
                parent = parent[key]
            parent[last] = value
            refused += not survives(json.dumps(document).encode())
    assert refused > 0
