"""Turn a sheet's rows into stations: select one operator and band, and merge each sector's carriers."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cellclust_core.common.arrays import Flags, Floats, Ints
from cellclust_core.common.notes import Note, counted
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.sectors.groups import Choice, choose
from cellclust_core.io.sectors.options import SectorOptions
from cellclust_core.io.sectors.sheet import ANTENNA, Sheet
from cellclust_core.model.sectors import Sectors


@dataclass(frozen=True, eq=False)
class Selection:
    points: Positions
    sectors: Sectors | None
    ghz: float | None
    operators: Choice
    bands: Choice
    notes: list[Note]
    words: list[str]
    """Short phrases that describe what was chosen or assumed."""
    rows: Ints
    """The sheet's rows for the chosen operator and band, before the rows of each sector were merged."""


def select(
    sheet: Sheet, options: SectorOptions, inside: Flags | None = None, any_order: bool = False
) -> Selection:
    """Return the stations of one operator and one band, among the rows marked `inside`.

    A tie goes to the first in the file. With `any_order`, it goes to the first by name or by value, so that
    the order of the rows does not matter.
    """
    count = len(sheet.points)
    inside = np.ones(count, bool) if inside is None else inside
    antennas = {name: sheet.antennas.get(name, np.full(count, np.nan)) for name in ANTENNA}
    owner = sheet.operators.firsts() if sheet.operators else np.zeros(count, np.int64)
    station = _station_of_row(sheet.points.values, antennas["azimuth"], owner)
    chosen = choose((sheet.operators, sheet.bands), options, station, inside, any_order)
    rows = chosen.rows
    kept = _strongest(_by_value(rows, sheet) if any_order else rows, station, antennas["power"])
    mhz = sheet.bands.megahertz(chosen.bands.chosen)[rows] if sheet.bands else np.empty(0)
    if len(rows) > len(kept):
        aimed = np.isfinite(antennas["azimuth"][kept]).any()
        how = "the carriers of one sector count once" if aimed else "rows at one position count once"
        chosen.notes.append(Note(f"{len(rows):,} rows make {counted(len(kept), 'station')}: {how}."))
    selection = Selection(
        sheet.points.only(kept),
        Sectors.of(len(kept), *(antennas[name][kept] for name in ANTENNA)) if sheet.antennas else None,
        round(float(np.nanmedian(mhz)) / 1000, 3) if np.isfinite(mhz).any() else None,
        chosen.operators,
        chosen.bands,
        chosen.notes,
        chosen.words,
        rows,
    )
    return _with_assumed_sectors(selection, options.assume_sectors or 1)


def _station_of_row(places: Floats, azimuth: Floats, owner: Ints) -> Ints:
    """Return the number of each row's station.

    Rows are one station if they have the same operator, position and azimuth, rounded to a whole degree.
    """
    keys = np.column_stack([places, np.nan_to_num(azimuth.round() % 360, nan=-1), owner])
    order = np.lexsort(keys.T)
    station = np.zeros(len(keys), np.int64)
    station[order[1:]] = np.cumsum(np.diff(keys[order], axis=0).any(axis=1))
    return station


def _by_value(rows: Ints, sheet: Sheet) -> Ints:
    ids = sheet.points.id_cells
    by_id = np.arange(len(rows)) if ids is None else pc.sort_indices(ids.take(rows)).to_numpy()
    return rows[np.lexsort((np.argsort(by_id), *(values[rows] for values in sheet.antennas.values())))]


def _strongest(rows: Ints, station: Ints, power_dbm: Floats) -> Ints:
    """Return the row with the highest power for each station, in the file's order."""
    rows = rows[np.argsort(-power_dbm[rows], kind="stable")]
    return np.sort(rows[np.unique(station[rows], return_index=True)[1]])


def _with_assumed_sectors(selection: Selection, each: int) -> Selection:
    """Replace each station that has no azimuth with `each` sectors, the first facing north.

    If `each` is 1, such stations stay omnidirectional, and only a note is added.
    """
    points, sectors = selection.points, selection.sectors or Sectors.of(len(selection.points))
    plain = np.isnan(sectors.azimuth_deg)
    if not plain.any():
        return selection
    if each == 1:
        which = "every station" if plain.all() else counted(int(plain.sum()), "station")
        text = f"Taken as omnidirectional, having no azimuth: {which}."
        return replace(selection, notes=[*selection.notes, Note(text, ("assume_sectors",))])
    rows = np.repeat(np.arange(len(points)), np.where(plain, each, 1))
    turn = 360 / each * (np.arange(len(rows)) - np.searchsorted(rows, rows))
    sectors, names = sectors.take(rows), points.ids("S")
    ids = [
        f"{names[row]} (assumed {angle:g}°)" if plain[row] else names[row]
        for row, angle in zip(rows, turn, strict=True)
    ]
    sites = counted(int(plain.sum()), "site")
    text = f"Assumed {each} sectors, the first facing north, at {sites} with no azimuth."
    return replace(
        selection,
        points=replace(points.only(rows), id_cells=pa.array(ids, pa.string())),
        sectors=replace(sectors, azimuth_deg=np.where(plain[rows], turn, sectors.azimuth_deg)),
        notes=[*selection.notes, Note(text, ("assume_sectors",))],
        words=[*selection.words, f"{each} assumed sectors a site"],
    )
