"""Read the user's own clusters, from a column of the station list or from a separate file.

The rows of a separate file are matched to the network's stations and users by id.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import cast

import numpy as np
import pyarrow.compute as pc

from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import ChoiceError, Note, counted, names_of, quoted
from cellclust_core.io.cluster_names import cluster_names
from cellclust_core.io.common import vocabulary
from cellclust_core.io.common.options import TABLE_OPTIONS, ReadOptions
from cellclust_core.io.common.vocabulary import match, words
from cellclust_core.io.input_file import InputFile
from cellclust_core.io.positions.kinds import kind_column, split_kinds
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.tables.arrays import Array
from cellclust_core.io.tables.merged_cells import is_unbroken, with_gaps_filled
from cellclust_core.io.tables.selection import clean_id
from cellclust_core.io.tables.table import Table, distinct, filled
from cellclust_core.methods import METHODS
from cellclust_core.model.labels import FREE, OFF, Labels
from cellclust_core.scenario import Scenario

OPTION = "labels_column"
FILE_OPTIONS = (*TABLE_OPTIONS, "id_column")
"""The reader's options that a clusters file takes, besides `OPTION`."""
_WIDEST_LOOK = 200
_MOST_NAMED = 8
_OF_A_CLUSTER = vocabulary.LATITUDE | vocabulary.LONGITUDE | vocabulary.X | vocabulary.Y
_OF_A_CLUSTER |= {"mbps", "sinr", "size", "count", "distance"}
"""Words that mark a column, such as "hub_lat", as a property of a cluster and not as its name."""
_ASSUMED_SECTOR = re.compile(r" \(assumed \d+°\)$")
_OF_AN_ID = vocabulary.ID | vocabulary.NAME | vocabulary.STATION
_NEARLY = 0.8
_FEWEST_TO_JUDGE = 6


def label_columns(table: Table, besides: Sequence[str] = ()) -> list[str]:
    """Return the names of the columns that seem to contain clusters, except those in `besides`."""
    found = []
    for at, name in enumerate(table.names[:_WIDEST_LOOK] if table.has_header else ()):
        own = set(words(name)) - vocabulary.ID - vocabulary.NAME or set(words(name))
        sure = match(name, vocabulary.CLUSTER) and own.isdisjoint(_OF_A_CLUSTER)
        if name not in besides and (sure or (len(own) == 1 and own <= vocabulary.GROUP)):
            values = [text for text in distinct(table.column(at))[0] if text]
            if values and (sure or 1 < len(values) <= 0.8 * len(table)):
                found.append(name)
    return found


def unused_labels(points: Positions) -> list[Note]:
    taken = [name for role in ("position", "kind") for name in points.columns.get(role, ())]
    names = label_columns(points.table, taken)
    verbs = "looks like clusters, and is" if len(names) == 1 else "look like clusters, and are"
    return [Note(f"{names_of(names)} {verbs} not scored.", (OPTION,))] if names else []


def from_column(
    stations: Positions, users: Positions | None, whole: Table, name: str, notes: list[Note]
) -> Labels:
    """Return the clusters that the column `name` gives to these stations and users.

    `whole` is the full table, of which `stations` may be only some rows. If the users' table has a column of
    the same name, it is read too.
    """
    at = whole.find(name, OPTION)
    rows = _unmerged(whole, at, notes).rows(np.searchsorted(whole.numbers, stations.table.numbers))
    # A site with nested antennas has several rows with the same row number. So the rows that were looked up
    # by number are used only if `_unmerged` changed the table.
    name, columns = whole.titles[at], [(stations.table if rows.cells is whole.cells else rows).column(at)]
    if users is not None and name in users.table.names:
        columns.append(users.table.column(users.table.names.index(name)))
    of_stations, of_users = [*cluster_names(columns, notes), []][:2]
    return _described(of_stations, of_users, name, stations.ids("S"), notes)


def _unmerged(table: Table, column: int, notes: list[Note]) -> Table:
    """Fill the empty cells of a column that names each cluster only once, in the first of its rows."""
    given = filled(cells := table.column(column))
    once = len(distinct(cells.filter(given))[0]) == given.sum()
    if not (once and given[:1].all() and 1 < given.sum() <= len(table) / 2 and is_unbroken(table)):
        return table
    table = with_gaps_filled(table, [column], ())
    notes.append(table.notes[-1])
    return table


def _described(
    stations: list[str], users: list[str], column: str, ids: Sequence[str], notes: list[Note]
) -> Labels:
    labels = Labels.named(stations, users, f"the column {quoted(column)}")
    count = len(np.unique(labels.stations[labels.stations >= 0]))
    if count == 0:
        raise ChoiceError(f"The column {quoted(column)} gives none of these stations a cluster.", OPTION)
    said = [f"Your clusters are the {count:,} in {quoted(column)}."]
    for code, fate in ((FREE, "Without a cluster, and so alone"), (OFF, "Marked -1, and so switched off")):
        if len(rows := np.flatnonzero(labels.stations == code)):
            said.append(f"{fate}: {_named([ids[row] for row in rows.tolist()])}.")
    if labels.users is None:
        said.append("Each user joins its strongest cluster.")
    else:
        given = counted(int(np.count_nonzero(labels.users >= 0)), "user")
        said.append(f"It also places {given}; one with an empty cell joins its strongest cluster.")
    notes.append(Note(" ".join(said), (OPTION,)))
    if count == np.count_nonzero(labels.stations >= 0) and len(stations) >= _FEWEST_TO_JUDGE:
        text = f"No two stations share a value in {quoted(column)}, so it may not be the column of clusters."
        notes.append(Note(text, doubt=True))
    return labels


def _named(ids: Sequence[str]) -> str:
    return names_of(dict.fromkeys(ids), _MOST_NAMED)


def labels_from_file(file: InputFile, scenario: Scenario, notes: list[Note]) -> Labels:
    """Return the clusters in a file, matching its rows to the network by id.

    Every station needs a row, unless it was placed manually.
    """
    network, table = scenario.network, _table(file, scenario.network.station_ids)
    table = _with_whole_ids(table, network.station_ids)
    column, id_column = (file.choices.get(option) for option in (OPTION, "id_column"))
    at = None if column is None else table.find(str(column), OPTION)
    kinds = kind_column(table, ReadOptions(), [])
    if id_column is None:
        ids = _id_column(table, network.station_ids, kinds, at, notes)
    else:
        ids = table.find(str(id_column), "id_column")
    notes.append(
        Note(f"The clusters were matched to the stations by {quoted(table.names[ids])}.", ("id_column",))
    )
    if kinds is not None and _marks_stations_as_users(table, kinds, ids, network.station_ids):
        kinds = None
    at = _label_column(table, {ids, kinds}) if at is None else at
    table = _unmerged(table, at, notes)
    if kinds is None:
        theirs = set(network.user_ids) - set(network.station_ids)
        is_user = np.array([name in theirs for name in _ids(table, ids)], bool)
    else:
        table, is_user = split_kinds(table, kinds, notes)
    stations, users = table.rows(~is_user), table.rows(is_user)
    of_stations, of_users = cluster_names([stations.column(at), users.column(at)], notes)
    by_hand = {network.station_ids[row] for row in scenario.provenance.hand_stations}
    of_stations = _matched(_ids(stations, ids), of_stations, network.station_ids, "station", by_hand, notes)
    of_users = _matched(_ids(users, ids), of_users, network.user_ids, "user", set(network.user_ids), notes)
    return _described(of_stations, of_users, table.names[at], network.station_ids, notes)


def _table(file: InputFile, station_ids: Sequence[str]) -> Table:
    """Open a clusters file as a table, and correct the choice of its header row if needed.

    The usual search for the header relies on numbers, and such a file has few. So the stations' ids and the
    column names are used to find the header.
    """
    table = file.open()
    table = table.as_table() if isinstance(table, Array) else table
    if not isinstance(table, Table):
        raise InputError("This is a scenario, and not a table of ids and clusters.")
    if file.choices.get("header_row") is not None:
        return table
    if table.has_header and set(table.names) & set(station_ids):
        return cast(Table, file.open(header_row=0))
    if not table.has_header and table.numbers[0] > 1:
        with suppress(ChoiceError):
            if label_columns(named := cast(Table, file.open(header_row=int(table.numbers[0]) - 1))):
                return named
        return cast(Table, file.open())
    return table


def _with_whole_ids(table: Table, station_ids: Sequence[str]) -> Table:
    """Replace 5.0 with 5 in all cells, if the first station's id is a whole number.

    A column of whole numbers that has an empty cell is often saved with ".0".
    """
    if not all(name.isdecimal() for name in station_ids[:1]):
        return table
    return replace(table, cells=pc.replace_substring_regex(table.cells, r"^(\d+)\.0$", r"\1"))


def _ids(table: Table, column: int) -> list[str]:
    return [clean_id(text) for text in table.column(column).to_pylist()]


def _marks_stations_as_users(table: Table, kinds: int, ids: int, station_ids: Sequence[str]) -> bool:
    """Tell whether reading the column `kinds` as "station or user" would misread known stations.

    For example, a column of site types with S (suburban) and U (urban) only looks like such a column.
    """
    rows, is_user = split_kinds(table, kinds, [])
    without_a_row = set(station_ids) - set(_ids(rows.rows(~is_user), ids))
    others = len(table) - int(np.count_nonzero(~is_user))
    return len(without_a_row.intersection(_ids(table, ids))) > others / 2


def _id_column(
    table: Table, ids: Sequence[str], kinds: int | None, clusters: int | None, notes: list[Note]
) -> int:
    """Return the index of the column that contains most of the network's ids.

    Several columns may contain them all, such as a row number or the id of a parent site. A column that is
    named like an id is then preferred, and one that only counts the rows is the last choice.
    """
    known = {*ids, *(_ASSUMED_SECTOR.sub("", name) for name in ids)}
    columns = [at for at in range(min(len(table.names), _WIDEST_LOOK)) if at not in (kinds, clusters)]
    hits = {at: len(known.intersection(map(clean_id, distinct(table.column(at))[0]))) for at in columns}
    if not any(hits.values()):
        first = f" Its first column has {_named(_ids(table.rows(slice(3)), 0))}." if len(table) else ""
        raise InputError(
            f"No column of this file has the ids of the stations, such as {_named(ids[:3])}.{first} "
            "It needs a column of ids and one of clusters."
        )
    cells = {at: _ids(table, at) for at in hits if hits[at] >= _NEARLY * max(hits.values())}
    parts = {at: {word in _OF_AN_ID for word in words(table.names[at])} for at in cells}

    def merit(at: int) -> tuple[int, bool, bool, bool]:
        counts_rows = cells[at] in ([str(n + start) for n in range(len(table))] for start in (0, 1))
        # Without a header, the first column is taken as the id even if it only counts the rows.
        return hits[at], True in parts[at], not (counts_rows and table.has_header), parts[at] == {True}

    best = max(cells, key=merit)
    clusters_too = label_columns(table)
    rivals = [
        table.names[at]
        for at in cells
        if cells[at] != cells[best] and (True in parts[at] or True not in parts[best])
        if table.names[at] not in clusters_too
    ]
    if rivals:
        text = (
            f"The clusters were matched by {quoted(table.names[best])}, but the stations' ids are also in "
            f"{names_of(rivals)}, which would give other clusters."
        )
        notes.append(Note(text, ("id_column",), doubt=True))
    return best


def _label_column(table: Table, besides: set[int | None]) -> int:
    others = [name for at, name in enumerate(table.names) if at not in besides]
    ours = table.format.written if table.format else ""
    # In a file that Cellclust exported, the clusters are in the column that the user added.
    added = [name for name in others if ours and not re.fullmatch(ours, name)]
    likely = added or [name for name in label_columns(table) if name in others] or others
    likely = [name for name in likely if name.removeprefix("cluster_") not in METHODS] or likely
    if not likely:
        raise InputError("This file has ids, but no column of clusters.")
    if len(likely) > 1:
        raise ChoiceError(f"Several columns could contain the clusters: {names_of(likely)}.", OPTION)
    return table.names.index(likely[0])


def _matched(
    given: list[str], cells: list[str], ids: Sequence[str], noun: str, optional: set[str], notes: list[Note]
) -> list[str]:
    """Return the cluster cell for each of `ids`, from rows with the ids `given` and the clusters `cells`.

    The ids in `optional` need no row, and then get an empty cell.
    """
    if given == list(ids):
        # If a network's ids repeat, its exported file can be matched only by the order of the rows.
        return cells
    found: dict[str, set[str]] = defaultdict(set)
    for name, cell in zip(given, cells, strict=True):
        found[name].add(cell)
    wanted = [name if name in found else _ASSUMED_SECTOR.sub("", name) for name in ids]
    counts, ours = Counter(given), Counter(wanted)
    unknown = [name for name in found if name not in ours]
    missing = [name for name in wanted if name not in found and name not in optional]
    clashing = [name for name in found if name in ours and len(found[name]) > 1]
    unknown_text = f"Ids that no {noun} of this network has: {_named(unknown)}."
    if missing or clashing:
        faults = [
            (missing, f"Stations that are missing (an empty cell leaves one alone): {_named(missing)}."),
            (clashing, f"Ids that are repeated with different clusters: {_named(clashing)}."),
            (unknown, unknown_text),
        ]
        raise InputError(" ".join(text for names, text in faults if names))
    if unknown:
        notes.append(Note(f"{unknown_text} Their rows were left out."))
    if repeated := [name for name in ours if counts[name] > ours[name]]:
        notes.append(Note(f"Ids that are repeated, each time with the same cluster: {_named(repeated)}."))
    return [next(iter(found.get(name, ("",)))) for name in wanted]
