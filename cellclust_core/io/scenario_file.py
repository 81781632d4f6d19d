"""Save and load a scenario as versioned JSON.

Every later release must still open what this one writes. An older file is upgraded one version at a time, by
the `_from_version_*` functions, before it is read.
"""

import json
import math
from dataclasses import asdict
from typing import Any

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats
from cellclust_core.common.checks import number, one_of, positions, whole_number
from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import MAX_COORDINATE_M
from cellclust_core.common.notes import quoted
from cellclust_core.common.weights import checked_weights
from cellclust_core.io.common.atomic import write_file
from cellclust_core.io.common.safe_json import parse_json
from cellclust_core.methods import OWN
from cellclust_core.model.labels import Labels
from cellclust_core.model.network import MeasuredNetwork, Network, Points
from cellclust_core.model.provenance import SUGGESTED, Provenance
from cellclust_core.model.sectors import RANGES, Sectors
from cellclust_core.model.users import UserPlacement
from cellclust_core.scenario import Scenario
from cellclust_core.settings import SETTINGS, Settings

FORMAT = "cellclust-scenario"
VERSION = 6
_STORED_NAMES = {"placement": "crowd"}
"""The fields of `Provenance` that have another name in the file."""


def dump_scenario(scenario: Scenario) -> bytes:
    document = scenario_document(scenario)
    lines = (f'  "{key}": {json.dumps(value, allow_nan=False)}' for key, value in document.items())
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def scenario_document(scenario: Scenario) -> dict[str, Any]:
    """Return the content of a scenario file.

    Positions are written even for a generated network, so the file does not depend on the generator.
    """
    network = scenario.network
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "source": scenario.source,
        "provenance": {
            _STORED_NAMES.get(name, name): value for name, value in asdict(scenario.provenance).items()
        },
        "settings": asdict(scenario.settings),
        "network": "positions" if isinstance(network, Network) else "measured",
        "stations": {"id": network.station_ids},
        "users": {"id": network.user_ids},
    }
    if isinstance(network, Network):
        document["origin"] = network.origin and {
            "latitude": network.origin[0],
            "longitude": network.origin[1],
        }
        for key, points in (("stations", network.stations), ("users", network.users)):
            document[key]["x"], document[key]["y"] = points.xy.T.tolist()
        document["sectors"] = None if network.sectors is None else _sector_lists(network.sectors)
    else:
        links = network.W.tocoo()
        document["links"] = {
            "station": links.row.tolist(),
            "user": links.col.tolist(),
            "power": links.data.tolist(),
        }
    document["labels"] = scenario.labels and scenario.labels.document()
    return document


def save_scenario(scenario: Scenario, path: str) -> None:
    write_file(path, dump_scenario(scenario))


def _sector_lists(sectors: Sectors) -> dict[str, list[float | None]]:
    return {name: [None if math.isnan(x) else x for x in getattr(sectors, name).tolist()] for name in RANGES}


def load_scenario(data: bytes) -> Scenario:
    text = data.removeprefix(b"\xef\xbb\xbf")
    return scenario_in_document(parse_json(text) if text.lstrip().startswith((b"{", b"//")) else {})


def scenario_in_document(document: dict[str, Any]) -> Scenario:
    """Read the decoded JSON of a scenario file of any version."""
    if document.get("format") == "cellclust-tour":
        raise InputError("This is a tour file. Open it under Your tour, at the foot of the Compare page.")
    if document.get("format") != FORMAT:
        raise InputError("This is not a Cellclust scenario file.")
    version = whole_number(document.get("version"), "The scenario file's version", 1)
    if version > VERSION:
        raise InputError(
            f"This scenario file is version {version}, from a newer Cellclust; this one reads up to "
            f"version {VERSION}. Upgrade Cellclust to open it."
        )
    upgrades = (_from_version_1, _from_version_2, _from_version_3, _from_version_4, _from_version_5)
    try:
        for upgrade in upgrades[version - 1 :]:
            document = upgrade(document)
        return _scenario(document)
    except InputError as error:
        raise InputError(f"This scenario file cannot be used. {error}") from None


def _from_version_1(document: dict[str, Any]) -> dict[str, Any]:
    """Upgrade a document from version 1 to version 2.

    Version 1 had no antennas, and did not record whether the users around imported stations were generated.
    """
    unsure = document.get("source") == "imported" and document.get("network") == "positions"
    provenance: dict[str, Any] = {
        "files": [],
        "selection": "",
        "users_generated": None if unsure else False,
        "edited": document.get("source") == "edited",
        "hand_stations": [],
        "hand_users": [],
    }
    return document | {"provenance": provenance, "sectors": None}


def _from_version_2(document: dict[str, Any]) -> dict[str, Any]:
    """Upgrade a document from version 2 to version 3.

    Version 2 computed its plans in the order of their rows. `planned` is False so that their results stay the
    same.
    """
    return document | {"provenance": _part(document, "provenance", dict) | {"crowd": None, "planned": False}}


def _from_version_3(document: dict[str, Any]) -> dict[str, Any]:
    return document | {"labels": None}


def _from_version_4(document: dict[str, Any]) -> dict[str, Any]:
    return document | {"provenance": _part(document, "provenance", dict) | {"doubts": [], "displaced": []}}


def _from_version_5(document: dict[str, Any]) -> dict[str, Any]:
    """Upgrade a document from version 5 to version 6.

    Version 5 did not record whether M and the cap were suggested, so they count as the user's choice.
    """
    return document | {"provenance": _part(document, "provenance", dict) | {"suggested": []}}


def _scenario(document: dict[str, Any]) -> Scenario:
    settings = _part(document, "settings", dict)
    unknown = sorted(set(settings) - set(SETTINGS))
    if unknown:
        raise InputError(f"It has a setting that this Cellclust does not know: {unknown[0]!r:.40}.")
    measured = one_of(document.get("network"), "network", ("positions", "measured")) == "measured"
    network = _measured(document) if measured else _placed(document)
    labels = None if document.get("labels") is None else Labels.read(document["labels"], network)
    sides = {side: settings[side] for side in ("left", "right") if _is_custom(settings.get(side))}
    usual = Settings(**settings | dict.fromkeys(sides, OWN)).without(OWN)
    notes = tuple(
        f"The method {quoted(name)} is not offered here, so {getattr(usual, side)} takes its place."
        for side, name in sides.items()
    )
    own = Settings(**settings | {side: getattr(usual, side) for side in sides})
    return Scenario(
        own, network, _part(document, "source", str), _provenance(document, network), notes, labels
    )


def _is_custom(method: object) -> bool:
    """Tell whether `method` is the name of a custom method, such as another server may offer.

    A file contains only the method's name, never its code.
    """
    known = SETTINGS["left"].choices or ()
    return isinstance(method, str) and method not in known and method.removeprefix("my-").isidentifier()


def _provenance(document: dict[str, Any], network: Network | MeasuredNetwork) -> Provenance:
    given = _part(document, "provenance", dict)
    files, selection = _part(given, "files", list), _part(given, "selection", str)
    doubts = _part(given, "doubts", list)
    _check_text(
        [*files, selection, *doubts], "The file names, the selection and the doubts in its provenance"
    )
    generated = None if given.get("users_generated") is None else _part(given, "users_generated", bool)
    stations, users = (
        tuple(
            whole_number(index, f'Each of its "{key}"', 0, len(ids) - 1) for index in _part(given, key, list)
        )
        for key, ids in (("hand_stations", network.station_ids), ("hand_users", network.user_ids))
    )
    placement = None
    if given.get("crowd") is not None:
        own = _part(given, "crowd", dict)
        radius_m = number(own.get("radius_m"), "The radius of its generated users", 0, MAX_COORDINATE_M)
        placement = UserPlacement(radius_m, _part(own, "spread", bool))
    edited, planned = _part(given, "edited", bool), _part(given, "planned", bool)
    displaced = []
    for entry in _part(given, "displaced", list):
        if not (isinstance(entry, list) and len(entry) == 3 and isinstance(entry[0], str)):
            raise InputError('Each of its "displaced" must be the name of a setting and two values.')
        if not (entry[0] in ("left", "right") and any(map(_is_custom, entry[1:]))):
            own, chosen = (getattr(Settings().replace(**{entry[0]: value}), entry[0]) for value in entry[1:])
            displaced.append((entry[0], own, chosen))
    return Provenance(
        tuple(files),
        selection,
        generated,
        edited,
        stations,
        users,
        placement,
        planned,
        tuple(doubts),
        tuple(displaced),
        _suggested(given),
    )


def _suggested(provenance: dict[str, Any]) -> tuple[tuple[str, int], ...]:
    entries = _part(provenance, "suggested", list)
    if not all(isinstance(each, list) and len(each) == 2 and each[0] in SUGGESTED for each in entries):
        raise InputError('Each of its "suggested" must be "clusters" or "max_stations", and a value.')
    return tuple((name, whole_number(value, f"Its suggested {name}", 1)) for name, value in entries)


def _check_text(values: list[Any], what: str) -> None:
    try:
        "".join(values).encode()
    except (TypeError, UnicodeError):
        raise InputError(f"{what} must be text.") from None


def _part(parent: dict[str, Any], key: str, kind: type) -> Any:
    if not isinstance(parent.get(key), kind):
        raise InputError(f'Its "{key}" is missing or of the wrong type.')
    return parent[key]


def _ids(document: dict[str, Any], key: str) -> tuple[str, ...]:
    ids = _part(_part(document, key, dict), "id", list)
    _check_text(ids, f"The ids of its {key}")
    return tuple(ids)


def _numbers(document: dict[str, Any], key: str, column: str, count: int, gaps: bool = False) -> Floats:
    """Return the list `document[key][column]` as an array, checking that it has `count` finite numbers.

    With `gaps`, a null is allowed, and becomes NaN.
    """
    values = _part(_part(document, key, dict), column, list)
    if len(values) != count or not all(
        gaps if value is None else type(value) in (int, float) and abs(value) < 1e308 for value in values
    ):
        raise InputError(f'The "{column}" of its {key} must be a list of {count:,} finite numbers.')
    return np.array(values, dtype=float)


def _placed(document: dict[str, Any]) -> Network:
    def points(key: str) -> Points:
        ids = _ids(document, key)
        xy = np.column_stack([_numbers(document, key, axis, len(ids)) for axis in "xy"])
        return Points(positions(xy, f"The positions of its {key}"), ids)

    origin = None
    if document.get("origin") is not None:
        given = _part(document, "origin", dict)
        origin = (
            number(given.get("latitude"), "The origin's latitude", -90, 90),
            number(given.get("longitude"), "The origin's longitude", -180, 180),
        )
    stations, sectors = points("stations"), None
    if document.get("sectors") is not None:
        count = len(stations)
        sectors = Sectors.of(
            count, *(_numbers(document, "sectors", name, count, gaps=True) for name in RANGES)
        )
    return Network(stations, points("users"), origin, sectors)


def _measured(document: dict[str, Any]) -> MeasuredNetwork:
    station_ids, user_ids = _ids(document, "stations"), _ids(document, "users")
    shape = len(station_ids), len(user_ids)
    count = len(_part(_part(document, "links", dict), "power", list))
    ends = []
    for column, size in zip(("station", "user"), shape, strict=True):
        indices = _numbers(document, "links", column, count)
        if ((indices < 0) | (indices >= size) | (indices % 1 != 0)).any():
            raise InputError(f"One of its links names a {column} that it does not list.")
        ends.append(indices.astype(np.int32))
    W = sparse.csr_array((_numbers(document, "links", "power", count), tuple(ends)), shape=shape)
    if W.nnz != count:
        raise InputError("It lists a link twice.")
    return MeasuredNetwork(checked_weights(W), station_ids, user_ids)
