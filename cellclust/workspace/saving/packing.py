"""Packing of a network and its clusters as text for a URL. See also docs/links.md.

A network is stored as its differences from a base network, which the reader already has or can generate
again. The stations and the users each get a list of runs. A run is three numbers: write this many new points,
skip this many points of the base, and copy this many. Only new or changed points are written out, with their
ids and one list for each column. Clusters are stored as their JSON document.

The JSON is compressed with deflate, followed by its CRC-32 checksum, and encoded as URL-safe base64. The
first character of the text is the format's version. The checksum reveals a link that was damaged or cut
short.

Existing links contain this text, so every later release must still read what this one writes.
"""

import base64
import json
import re
import zlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cellclust.workspace.limits import MAX_STATIONS, MAX_USERS
from cellclust_core.common.arrays import Floats
from cellclust_core.common.checks import number, positions, whole_number
from cellclust_core.common.errors import InputError
from cellclust_core.io.common.safe_json import parse_json
from cellclust_core.model.labels import Labels
from cellclust_core.model.network import MeasuredNetwork, Network, Points
from cellclust_core.model.sectors import Sectors

VERSION = "1"
_LETTERS = {"stations": "S", "users": "U"}
_MOST = {"stations": MAX_STATIONS, "users": MAX_USERS}
_ANTENNA = ("azimuth_deg", "height_m", "power_dbm", "tilt_deg")
_NUMBERED = re.compile(r"([SU])([1-9][0-9]{0,8})")
_DAMAGED = "They are damaged or cut short."


def to_text(data: bytes, effort: int = 9) -> str:
    packed = zlib.compress(data, effort, wbits=-15) + zlib.crc32(data).to_bytes(4)
    text = base64.urlsafe_b64encode(packed).decode().rstrip("=")
    # Mail and chat programs leave a final dash or underscore out of a link, so add padding after one.
    return VERSION + text + ("AA" if text.endswith(("-", "_")) else "")


def from_text(text: str, most_bytes: int) -> bytes:
    version, body = text[:1], text[1:]
    if version != VERSION:
        newer = version.isdigit() and version > VERSION
        raise InputError("They come from a newer Cellclust than this one." if newer else _DAMAGED)
    try:
        packed = base64.urlsafe_b64decode(body + "==")
        inflater = zlib.decompressobj(wbits=-15)
        data = inflater.decompress(packed, most_bytes)
    except (ValueError, zlib.error):
        raise InputError(_DAMAGED) from None
    if len(data) == most_bytes:
        raise InputError("They unpack to more than the app takes.")
    if inflater.unused_data[:4] != zlib.crc32(data).to_bytes(4):
        raise InputError(_DAMAGED)
    return data


def pack_labels(labels: Labels) -> str:
    return to_text(json.dumps(labels.document(), separators=(",", ":")).encode())


def unpacked_labels(text: str, network: Network | MeasuredNetwork, most_bytes: int) -> Labels:
    return Labels.read(parse_json(from_text(text, most_bytes)), network)


def table_of(network: Network, kind: str) -> Floats:
    """Return a table with a row for each point: x, y and, if the stations have them, the antenna values."""
    xy = getattr(network, kind).xy
    sectors = network.sectors if kind == "stations" else None
    columns = [] if sectors is None else [getattr(sectors, name) for name in _ANTENNA]
    return np.column_stack([xy, *columns]).astype(float, order="C")


def pack(network: Network, base: Network, about_base: dict[str, Any]) -> str:
    """Pack `network` as its differences from `base`.

    `about_base` is stored with them, and tells the reader how to get `base` again.
    """
    parts = [_differences(network, base, kind) for kind in _LETTERS]
    return to_text(json.dumps([about_base, *parts], separators=(",", ":")).encode())


def _keys(ids: tuple[str, ...], table: Floats) -> list[tuple[str, bytes]]:
    rows = table.view(f"V{table.itemsize * table.shape[1]}").ravel().tolist()
    return list(zip(ids, rows, strict=True))


def _differences(network: Network, base: Network, kind: str) -> list[Any]:
    ids, table = getattr(network, kind).ids, table_of(network, kind)
    new: list[int]
    if kind == "users" and network.users is base.users:
        runs, new = [0, 0, len(ids)], []
    else:
        runs, new = _runs(_keys(ids, table), _keys(getattr(base, kind).ids, table_of(base, kind)))
    names = [_short_id(ids[row], ids[row - 1] if row else "", _LETTERS[kind]) for row in new]
    return [runs, names, *([_short(value) for value in column] for column in table[new].T.tolist())]


def _runs(wanted: list[Any], base: list[Any]) -> tuple[list[int], list[int]]:
    """Describe `wanted` as runs over `base`, and return the runs and the rows of the new points.

    The runs are a flat list of triples: write this many new points, skip this many points of the base, and
    copy this many.
    """
    place_of = {key: place for place, key in enumerate(base)}
    runs, new, cursor = [0, 0, 0], [], 0
    for row, key in enumerate(wanted):
        place = cursor if cursor < len(base) and base[cursor] == key else place_of.get(key)
        if place != cursor and runs[-1]:
            runs += [0, 0, 0]
        if place is None:
            runs[-3] += 1
            new.append(row)
        else:
            runs[-2] += place - cursor
            runs[-1] += 1
            cursor = place + 1
    return runs, new


def _short(value: float) -> int | float | None:
    """Return a value in its short form for JSON.

    Clicks land on whole centimetres, so a whole number of hundredths is written as an integer. NaN becomes
    None, and any other value stays a float.
    """
    if value != value:
        return None
    hundredths = round(value * 100)
    return hundredths if hundredths / 100 == value else value


def _number_in(name: str, letter: str) -> int:
    found = _NUMBERED.fullmatch(name)
    return int(found[2]) if found and found[1] == letter else 0


def _short_id(name: str, previous: str, letter: str) -> int | str:
    """Return an id such as S7 as its difference from the previous id, which is nearly always 1.

    An id of any other form is returned unchanged.
    """
    own = _number_in(name, letter)
    return own - _number_in(previous, letter) if own else name


@dataclass(frozen=True)
class Edits:
    about_base: dict[str, Any]
    _parts: dict[str, Any]

    @classmethod
    def read(cls, text: str, most_bytes: int) -> "Edits":
        match parse_json(from_text(text, most_bytes)):
            case [dict(about_base), list(stations), list(users)]:
                return cls(about_base, {"stations": stations, "users": users})
        raise InputError(_DAMAGED)

    def on(self, base: Network) -> Network:
        (stations, antennas), (users, _) = (self._points(base, kind) for kind in _LETTERS)
        sectors = Sectors.of(len(stations), *antennas.T) if antennas.shape[1] else None
        return replace(base, stations=stations, users=users, sectors=sectors)

    def _points(self, base: Network, kind: str) -> tuple[Points, Floats]:
        part = self._parts[kind]
        widths = (2, 2 + len(_ANTENNA)) if kind == "stations" else (2,)
        if len(part) - 2 not in widths or not all(isinstance(each, list) for each in part):
            raise InputError(_DAMAGED)
        runs, names, *columns = part
        if len(names) > _MOST[kind] or any(len(column) != len(names) for column in columns):
            raise InputError(_DAMAGED)
        old_ids, old = getattr(base, kind).ids, table_of(base, kind)
        rows = _rows(runs, len(old), len(names), _MOST[kind])
        table = np.full((len(old) + len(names), len(columns)), np.nan)
        table[: len(old), : old.shape[1]] = old[:, : len(columns)]
        table[len(old) :] = np.transpose([[_long(value) for value in column] for column in columns])
        ids = [""]
        for row in rows:
            new = row - len(old)
            ids.append(old_ids[row] if new < 0 else _long_id(names[new], ids[-1], _LETTERS[kind]))
        xy = positions(table[rows, :2].copy(), f"The positions of the {kind}")
        return Points(xy, tuple(ids[1:])), table[rows, 2:]


def _rows(runs: list[Any], n_old: int, n_new: int, most: int) -> list[int]:
    """Expand the runs into each point's row in a table of the base's points followed by the new ones."""
    if len(runs) % 3 or len(runs) > 3 * (most + 1):
        raise InputError(_DAMAGED)
    rows: list[int] = []
    cursor, fresh = 0, n_old
    for write, skip, copy in zip(runs[::3], runs[1::3], runs[2::3], strict=True):
        if {type(write), type(skip), type(copy)} != {int} or min(write, copy, cursor + skip) < 0:
            raise InputError(_DAMAGED)
        cursor += skip
        if cursor + copy > n_old or fresh + write > n_old + n_new or len(rows) + write + copy > most:
            raise InputError(_DAMAGED)
        rows += [*range(fresh, fresh + write), *range(cursor, cursor + copy)]
        cursor, fresh = cursor + copy, fresh + write
    return rows


def _long(value: object) -> float:
    if value is None:
        return np.nan
    return number(value, "A value", -1e12, 1e12) / (100 if isinstance(value, int) else 1)


def _long_id(short: object, previous: str, letter: str) -> str:
    if isinstance(short, str):
        return short.encode(errors="replace").decode()
    step = whole_number(short, "An id's step", -(10**9), 10**9)
    return f"{letter}{_number_in(previous, letter) + step}"
