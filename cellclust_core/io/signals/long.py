"""Read a signal matrix from a long table (one link in each row), for one operator and one carrier."""

import re

import numpy as np
import pyarrow.compute as pc
from scipy import sparse

from cellclust_core.common import limits
from cellclust_core.common.arrays import Ints
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import Note, counted, listed, names_of, quoted
from cellclust_core.common.weights import checked_weights
from cellclust_core.io.common.formats import Columns
from cellclust_core.io.common.options import ReadOptions
from cellclust_core.io.common.vocabulary import LOCAL_CELL, LOCATION_AREA, match, technologies_in, words
from cellclust_core.io.sectors.columns import candidates
from cellclust_core.io.sectors.options import EVERY, SectorOptions
from cellclust_core.io.sectors.splits import LOOK, possible_splits
from cellclust_core.io.signals.carriers import choose_carrier
from cellclust_core.io.signals.levels import linear_power, named_unit
from cellclust_core.io.signals.logs import LINK, LinkColumns
from cellclust_core.io.signals.measured import Signals
from cellclust_core.io.signals.readings import Readings, codes, readings_of
from cellclust_core.io.tables.numerals import numbers
from cellclust_core.io.tables.selection import clean_id, commonest, known_ids, picked
from cellclust_core.io.tables.table import Cells, Table, distinct, filled
from cellclust_core.model.network import MeasuredNetwork

_SURE = {
    "operator": r"^(?!(provider|carrier|network|company|owner)\b)",
    "frequency": "arfcn",
    "technology": "",
}
"""Patterns that a column's name must also match in a log, where fewer names count than in a list of sites.

A Wi-Fi survey's "network" or "channel" column is not used automatically, but only offered to the user.
"""
_OF_GSM = frozenset(("bsic", "rxlev", "bcch"))
_WIDEST_LOOK = 300


def read_long(
    table: Table, links: LinkColumns, options: ReadOptions, sheet: SectorOptions, notes: list[Note]
) -> Signals:
    operator, technology, channel = (
        _column(table, links, sheet, role) for role in ("operator", "technology", "frequency")
    )
    own = links.slots[0]._replace(technology=technology, frequency=channel)
    readings, levels = readings_of(table, links := links._replace(slots=(own, *links.slots[1:])), operator)
    further = [at for slot in links.slots[1:] for at in sorted(sum(slot, ()))]
    parts = {
        "station": own.cell + own.local,
        "place" if links.placed else "user": links.user,
        "signal": levels,
    }
    parts |= {
        "operator": operator,
        "technology": technology,
        "carrier": channel,
        "neighbours": tuple(further),
    }
    roles = dict.fromkeys(table.titles, "") | {table.titles[at]: role for role in parts for at in parts[role]}
    station, user, value = (
        names_of(table.titles[at] for at in each) for each in (own.cell, links.user, levels)
    )
    if not (options.station_column and options.user_column and options.value_column):
        end = f"a user at the place in {user}" if links.placed else f"the user in {user}"
        notes.append(
            Note(
                f"Each row is a link from the station in {station} to {end}, with the signal in {value}.",
                LINK,
            )
        )
    if further:
        notes.append(Note(f"Further links are in {names_of(table.titles[at] for at in further)}."))
    named = filled(readings.user) & (filled(readings.cell) | filled(readings.local))
    if not named.any():
        raise InputError(f"No row has both a station in {station} and a user in {user}.")
    # A log also has rows for times when the phone had no cell, and more columns for neighbours than it fills.
    wanted = np.abs(numbers(readings.value, "either")) < 1000 if further else True
    if (lost := ~named & wanted & (readings.slot == 0)).any():
        notes.append(table.left_out(readings.row[lost], "without a station or a user"))
    if not (named & wanted).any():
        raise InputError(f"No row has a signal in {value}.")
    readings = readings.only(named & wanted)
    area = () if options.station_column else _area_column(table, own.cell)
    if area and (apart := readings.in_areas(known_ids(table, area))) is not readings:
        readings, title = apart, table.titles[area[0]]
        roles[title] = "station"
        text = f"Cells with the same id in different location areas ({quoted(title)}) are different stations."
        notes.append(Note(text, ("station_column",)))
    readings = readings.completed()
    is_gsm = any(match(table.names[at], _OF_GSM) for at in (*own.cell, *own.local, *levels))
    chosen = choose_carrier(readings, sheet, len(levels) > 1, is_gsm)
    readings = readings.only(chosen.rows)
    by_local_id = all(match(table.names[at], LOCAL_CELL) for at in own.cell)
    stations = _told_apart(readings, by_local_id or EVERY in (sheet.operator, sheet.band))
    lines = table.numbers[readings.row]
    if (blank := ~filled(readings.value)).any():
        notes.append(
            Note(f"Rows without a signal were read as not heard: {listed(lines[blank], int(blank.sum()))}.")
        )
    where = "a signal," if further or levels[1:] else f"column {value},"
    unit_named = named_unit([table.titles[levels[0]]])
    power, unit = linear_power(
        readings.value, options, unit_named, lambda at: f"Row {lines[at]}, {where}", notes
    )
    network = _network(stations, readings.user, power, notes)
    some = np.flatnonzero(readings.slot == 0)[:: 1 + len(lines) // LOOK]
    whose, used = distinct(stations.take(some))[1], [name for name in roles if roles[name]]

    def keeps_to_stations(groups: Ints) -> bool:
        """Tell whether the groups behave like operators or carriers.

        Each cell is then in one group, and each group has several cells.
        """
        return (
            2 * (groups.max() + 1) <= len(np.unique(whose * len(groups) + groups)) <= 1.2 * (whose.max() + 1)
        )

    has = operator, channel or technology
    notes += chosen.notes + possible_splits(
        table.rows(readings.row[some]), used, sheet, has, keeps_to_stations
    )
    return Signals(
        network, "long", unit, roles, tuple(notes), tuple(chosen.words), (chosen.operators, chosen.bands)
    )


def _column(table: Table, links: LinkColumns, sheet: SectorOptions, role: str) -> Columns:
    if given := sheet.columns(role):
        return tuple(at for name in given for at in picked(table, name, f"{role}_column"))
    taken = [
        table.names[at]
        for columns in (links.user, *(each for slot in links.slots for each in slot))
        for at in columns
    ]
    for columns in candidates(table, role, taken):
        name, texts = table.names[columns[0]].lower(), distinct(table.sample().column(columns[0]))[0]
        if re.search(_SURE[role], name) and (role != "technology" or any(map(technologies_in, texts))):
            return columns
    return _technologies_by_value(table, taken) if role == "technology" else ()


def _technologies_by_value(table: Table, taken: list[str]) -> Columns:
    """Return a column of any name, such as "Type", that names several technologies and little else."""
    some = table.rows(slice(None, None, 1 + len(table) // LOOK))
    for at, name in enumerate(table.names[:_WIDEST_LOOK]):
        counts = commonest(some.column(at), 10) if name and name not in taken else {}
        kinds = {text: found[0] for text in counts if len(text) <= 9 and (found := technologies_in(text))}
        if len(set(kinds.values())) > 1 and sum(counts[text] for text in kinds) >= 0.9 * len(some):
            return (at,)
    return ()


def _area_column(table: Table, cell: Columns) -> Columns:
    names = ("".join(words(name)) for name in table.names[:_WIDEST_LOOK])
    return tuple(at for at, name in enumerate(names) if name in LOCATION_AREA and at not in cell)[:1]


def _told_apart(readings: Readings, merged: bool) -> Cells:
    """Return the id of each reading's station.

    With `merged`, an id that two operators or channels use becomes two stations. That always applies to a
    cell that is known only by its local id.
    """
    stations, local = readings.stations(), ~filled(readings.cell)
    if not (merged or local.any()):
        return stations
    where = pc.utf8_trim(pc.binary_join_element_wise(readings.operator, readings.channel, " "), " ")
    own = codes(stations)
    shared = np.bincount(own[np.unique(codes(stations, where), return_index=True)[1]])[own] > 1
    return pc.if_else(
        shared & (merged | local), pc.binary_join_element_wise(stations, where, " on "), stations
    )


def _network(stations: Cells, users: Cells, power: np.ndarray, notes: list[Note]) -> MeasuredNetwork:
    station_ids, rows = _ends(stations, limits.MAX_STATIONS, "stations")
    user_ids, columns = _ends(users, limits.MAX_USERS, "users")
    heard, shape = power > 0, (len(station_ids), len(user_ids))
    W, counts = (
        sparse.csr_array((data, (rows[heard], columns[heard])), shape=shape)
        for data in (power[heard], np.ones(heard.sum()))
    )
    if repeated := int((counts.data > 1).sum()):
        W.data /= counts.data
        notes.append(
            Note(f"Took the mean, in linear power, for {counted(repeated, 'link')} measured more than once.")
        )
    if len(station_ids) > 1 and np.bincount(W.indices, minlength=1).max() == 1:
        notes.append(Note("No user hears more than one station, so these signals show no interference."))
    return MeasuredNetwork(checked_weights(W), station_ids, user_ids)


def _ends(cells: Cells, limit: int, what: str) -> tuple[tuple[str, ...], Ints]:
    texts, which = distinct(cells)
    limits.check_limit(len(texts), limit, what)
    ids = [clean_id(text) for text in texts]
    # A column with empty cells is often written as floats, so its 501.0 is the same id as 501 elsewhere.
    whole = {name for name in ids if name.isdecimal()}
    ids = [name[:-2] if name.endswith(".0") and name[:-2] in whole else name for name in ids]
    places: dict[str, int] = {}
    merged = np.array([places.setdefault(name, len(places)) for name in ids], np.int32)
    return tuple(places), merged[which]
