"""Read each row's antenna, operator and band from a sector sheet.

Notes tell the user which columns and units were used. If a column's unit is unclear, the column is not used,
and `Sheet.questions` asks for the unit.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cellclust_core.common.arrays import Flags, Floats, Ints
from cellclust_core.common.notes import ChoiceError, Note, counted, names_of
from cellclust_core.io.common.options import NO_COLUMN
from cellclust_core.io.common.vocabulary import technologies_in
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.sectors.bands import channel_number
from cellclust_core.io.sectors.columns import candidates, named_unit, omni_columns, other_heights, plain_name
from cellclust_core.io.sectors.frequencies import NO_BAND, Frequencies
from cellclust_core.io.sectors.groups import MOST_GROUPS, Groups
from cellclust_core.io.sectors.options import COMBINED, UNITS, SectorOptions
from cellclust_core.io.sectors.sense import has_one_azimuth, unit_of_megahertz, uses_gsm_1900
from cellclust_core.io.sectors.splits import LOOK, mingle, possible_splits
from cellclust_core.io.sectors.status import off_the_air
from cellclust_core.io.sectors.units import guess_unit
from cellclust_core.io.tables.numerals import matches, numbers
from cellclust_core.io.tables.table import Cells, Table, distinct, filled

ANTENNA = ("azimuth", "height", "power", "tilt")
_CONVERSIONS: dict[str, Callable[[Floats], Floats]] = {
    "radians": np.degrees,
    "ft": lambda feet: 0.3048 * feet,
    "dbw": lambda dbw: dbw + 30,
    "w": lambda watts: 10 * np.log10(watts) + 30,
    "kw": lambda kilowatts: 10 * np.log10(kilowatts) + 60,
    "mw": lambda milliwatts: 10 * np.log10(milliwatts),
    "dbm-tenths": lambda tenths: tenths / 10,
    "up": lambda degrees: 0.0 - degrees,
    "down-tenths": lambda tenths: tenths / 10,
}
_POSSIBLE = {"azimuth": (-360, 360), "height": (1, 500), "power": (0, 80), "tilt": (-30, 60)}
_UNIT_IN_CELL = "(?i)[ \xa0\u202f]*(dbm|dbw|[mk]?w|ft|feet|m|deg)$"
_COMPASS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_SECTOR_GAIN_DB, _OMNI_GAIN_DB, _DIPOLE_DB = 18.0, 10.0, 2.15
"""Peak gains of the radio model's sector and omnidirectional antennas, and the gain of a dipole."""
_LAST_GSM_CHANNEL = 1023
_NO_OPERATOR = "no operator given"


@dataclass(eq=False)
class Sheet:
    points: Positions
    antennas: dict[str, Floats] = field(default_factory=dict)
    """Values of the `ANTENNA` quantities that were read, in degrees, metres and dBm.

    NaN if missing.
    """
    operators: Groups | None = None
    bands: Groups | None = None
    columns: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """Names of the columns that were read or have an unclear unit, keyed by quantity."""
    notes: list[Note] = field(default_factory=list)
    questions: list[Note] = field(default_factory=list)
    """Warnings about columns with an unclear unit, which the user resolves by giving the unit."""


def doubtful_columns(sheet: Sheet, points: Positions, options: SectorOptions, *used: str) -> list[Note]:
    """Return warnings about unused columns that may distinguish operators or bands.

    Only `points` are examined, which are some of the sheet's rows. `used` names further columns to skip.
    """
    some = points.only(np.arange(0, len(points), 1 + len(points) // LOOK))
    taken = {*used, *(name for names in (points.columns | sheet.columns).values() for name in names)}
    names = sheet.columns.get("frequency", ()) if sheet.bands else ()
    bands = [distinct(some.table.column(some.table.titles.index(name)))[1] for name in names]

    def splits(groups: Ints) -> bool:
        # A column that depends only on the band, such as the uplink frequency, adds no new groups.
        follows = any(np.unique(np.stack([of, groups]), axis=1).shape[1] == of.max() + 1 for of in bands)
        return not follows and mingle(some.values)(groups)

    return possible_splits(some.table, taken, options, (sheet.operators, sheet.bands), splits)


def read_sheet(points: Positions, options: SectorOptions) -> Sheet:
    """Read the antennas, operators and bands of the rows that are on the air.

    The sheet's `points` contain only those rows.
    """
    notes: list[Note] = []
    off, status = off_the_air(points.table, notes)
    points = points.only(~off) if status else points
    sheet = Sheet(points, columns={"status": status} if status else {}, notes=notes)
    reader = _Reader(sheet, points.table, options)
    for quantity in ANTENNA:
        reader.antenna(quantity)
    reader.bands()
    reader.operators()
    return reader.sheet


@dataclass
class _Reader:
    sheet: Sheet
    table: Table
    options: SectorOptions

    def antenna(self, quantity: str) -> None:
        if (found := self._best_column(quantity)) is None:
            if quantity == "height" and not self.options.height_column:
                self._no_height()
            return
        columns, values = found
        with np.errstate(divide="ignore", invalid="ignore"):
            if mixed := self._in_own_units(quantity, columns[0], values):
                values, words = mixed
            elif reading := self._unit(quantity, columns, values):
                values, words = _CONVERSIONS.get(reading[0], np.asarray)(values), reading[1]
            else:
                return
        if quantity == "power":
            values, more = self._before_antenna(values, columns[0])
            words += more
        low, high = _POSSIBLE[quantity]
        values[~((low <= values) & (values <= high))] = np.nan
        odd = np.isnan(values) & np.any([filled(self.table.column(at)) for at in columns], axis=0)
        if quantity == "azimuth":
            omni = self._omnidirectional(columns[0])
            values, odd = np.where(omni, np.nan, values % 360), odd & ~omni
            words += f"; {counted(int(omni.sum()), 'row')} marked omnidirectional" if omni.any() else ""
        if odd.any():
            first = self.table.numbers[odd.argmax()]
            words += f"; no usable value in {counted(int(odd.sum()), 'row')}, first in row {first}"
        self.sheet.antennas[quantity] = values
        self._used(quantity, columns, words)
        if quantity == "azimuth" and has_one_azimuth(values) and not self.options.azimuth_column:
            text = (
                f"{names_of(self._names(columns))} gives every antenna the same azimuth, "
                f"{np.nanmax(values):g}°. It may be a placeholder, or not an azimuth at all."
            )
            self.sheet.notes.append(Note(text, ("azimuth_column",), doubt=True))

    def _best_column(self, quantity: str) -> tuple[tuple[int, ...], Floats] | None:
        """Return the first candidate whose values make sense, or else the first that has any numbers."""
        first = None
        for columns in self._candidates(quantity):
            parts = np.array([self._numbers(quantity, self.table.column(at)) for at in columns])
            values = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
            if not np.isfinite(values).any():
                if first is None:
                    self._unreadable(quantity, columns)
            elif self._makes_sense(quantity, self.table.names[columns[0]], values):
                if first:
                    text = f"The values in {names_of(self._names(first[0]))} do not look like the {quantity}."
                    self.sheet.notes.append(Note(text, (f"{quantity}_column",)))
                return columns, values
            else:
                first = first or (columns, values)
        return first

    def _makes_sense(self, quantity: str, name: str, values: Floats) -> bool:
        """Tell whether the values are plausible as an azimuth or a height.

        Other quantities always pass, because a doubtful power or tilt only needs its unit.
        """
        if quantity not in ("azimuth", "height") or self.options.unit(quantity):
            return True
        guess = guess_unit(
            quantity, plain_name(name), values[np.isfinite(values)], named_unit(quantity, name)
        )
        return guess.unit is not None and not (quantity == "azimuth" and has_one_azimuth(values))

    def bands(self) -> None:
        """Read each row's band into the sheet.

        Technologies that share a band become separate groups.
        """
        kinds, technologies = self._candidates("technology"), []
        told = next(
            (at for (at,) in kinds if any(map(technologies_in, distinct(self.table.column(at))[0][:50]))),
            None,
        )
        if kinds and told is None and self.options.technology_column:
            self._unreadable("technology", kinds[0])
        for columns in self._candidates("frequency", besides=kinds):
            technology = None if told is None else self.table.column(told)
            found = Frequencies.named(self.table.column(columns[0]), technology, self.options)
            values, words = (
                self._numbers("frequency", pa.array(found.texts, pa.string())),
                "as names of bands",
            )
            if np.isfinite(values).any():
                if not (reading := self._unit("frequency", columns, values[found.of_row], told is not None)):
                    continue
                words = reading[1]
                if found.take_numbers(values, reading[0], uses_gsm_1900(self.sheet.points)):
                    words += "; GSM channels 512 to 810 are at 1900 MHz, as is usual in the Americas"
            if any(found.bands):
                self._take_bands(found, columns, words)
                if told is not None and (told,) != columns:
                    self.sheet.columns["technology"] = self._names((told,))
                return
            if columns == (told,) or self.options.frequency_column:
                technologies.append(columns)
            else:
                self._unreadable("frequency", columns)
        if technologies and (groups := self._groups(technologies[0], NO_BAND)):
            self.sheet.bands = groups
            self.sheet.columns.setdefault("frequency", self._names(technologies[0]))
            noun = "technology" if technologies[0] == (told,) else "value"
            text = f"Each {noun} in {names_of(self._names(technologies[0]))} counts as a band."
            self.sheet.notes.append(Note(text, ("frequency_column",)))

    def _take_bands(self, found: Frequencies, columns: tuple[int, ...], words: str) -> None:
        self.sheet.bands = found.groups()
        self._used("frequency", columns, words)
        self.sheet.questions[:] = [q for q in self.sheet.questions if "frequency_unit" not in q.options]
        if found.in_doubt:
            held = names_of(filter(None, dict.fromkeys(found.texts)), 4)
            named = names_of(self._names(columns))
            text = f"{named} contains {held}, read as hundreds of MHz. They may be bands."
            self.sheet.questions.append(Note(text, ("frequency_unit",), doubt=True))

    def operators(self) -> None:
        for columns in self._candidates("operator"):
            # A "carrier" column with numbers contains channels, not operators.
            channel = (
                "carrier" in plain_name(self.table.names[columns[0]]) and not self.options.operator_column
            )
            if channel and matches(self.table.column(columns[0]), r"^\D?\d").any():
                continue
            if groups := self._groups(columns, _NO_OPERATOR):
                self.sheet.operators = groups
                self._used("operator", columns, "")
                return

    def _candidates(self, quantity: str, besides: Sequence[tuple[int, ...]] = ()) -> list[tuple[int, ...]]:
        given, option = self.options.columns(quantity), f"{quantity}_column"
        if given == (NO_COLUMN,):
            return []
        if len(given) > 1 and quantity not in COMBINED:
            raise ChoiceError(f"The {quantity} is one column, not {len(given)}.", option)
        if given:
            return [tuple(self.table.find(name, option) for name in given)]
        known = self.sheet.points.columns
        taken = [*known["position"], *known.get("kind", ())]
        found = candidates(self.table, quantity, taken + [n for v in self.sheet.columns.values() for n in v])
        found += besides
        if not found and quantity in UNITS and self.options.unit(quantity):
            raise ChoiceError(f"The {quantity} has a unit, but no column was found for it.", option)
        return found

    def _numbers(self, quantity: str, cells: Cells) -> Floats:
        """Parse the cells of a quantity as numbers, ignoring a unit after the number.

        Other cells give NaN.

        Only a frequency reaches a thousand, so for other quantities 1,250 has a decimal comma by default.
        """
        bare = pc.replace_substring_regex(cells, _UNIT_IN_CELL, "")
        values = numbers(
            bare, self.sheet.points.decimal or ("point" if quantity == "frequency" else "either")
        )
        if quantity == "power" and (several := matches(cells, r"\d *\| *\d")).any():
            # Such a cell lists a power for each carrier of the sector. The strongest is used.
            parts = pc.split_pattern(cells.filter(several), "|")
            each = self._numbers(quantity, pc.utf8_trim_whitespace(parts.flatten()))
            values[several] = np.fmax.reduceat(each, parts.offsets.to_numpy()[:-1])
        if quantity == "azimuth":
            point = pc.index_in(pc.utf8_lower(cells), pa.array(_COMPASS.split())).to_numpy(
                zero_copy_only=False
            )
            values = np.where(np.isnan(values), 22.5 * point, values)
        return np.where(np.isfinite(values), values, np.nan)

    def _in_own_units(self, quantity: str, column: int, values: Floats) -> tuple[Floats, str] | None:
        """Convert heights or powers whose cells name different units, and return them with words for a note.

        A number without a unit takes the header's unit, or else the first unit in the column. Return None if
        the units are not mixed, or if the user gave the unit.
        """
        texts, of_row = distinct(self.table.column(column))
        own = [
            (found := re.search(_UNIT_IN_CELL, text[-20:])) and named_unit(quantity, found[1])
            for text in texts
        ]
        units = list(dict.fromkeys(filter(None, (named_unit(quantity, self.table.names[column]), *own))))
        if len(units) < 2 or quantity not in ("height", "power") or self.options.unit(quantity):
            return None
        which = np.array([units.index(unit or units[0]) for unit in own])[of_row]
        converted = np.choose(which, [_CONVERSIONS.get(unit, np.asarray)(values) for unit in units])
        return converted, "in the unit that each cell names"

    def _unit(
        self, quantity: str, columns: tuple[int, ...], values: Floats, told: bool = False
    ) -> tuple[str, str] | None:
        """Return the unit of a column, and words that describe it for a note.

        If the unit is unclear, add a question to the sheet and return None. `told` says whether the rows'
        technology is known.
        """
        name, known = self.table.names[columns[0]], values[np.isfinite(values)]
        self.sheet.columns[quantity] = self._names(columns)
        if given := self.options.unit(quantity):
            return given, f"in {UNITS[quantity][given]}"
        cell = self.table.column(columns[0])[int(np.isfinite(values).argmax())].as_py()
        named = named_unit(quantity, name) or named_unit(quantity, cell)
        unit, doubt = guess_unit(quantity, plain_name(name), known, named)
        if unit == "arfcn" and not told and max(map(channel_number, np.unique(known))) <= _LAST_GSM_CHANNEL:
            unit, doubt = None, "They may be the channel numbers of GSM or of LTE"
        if quantity == "frequency" and unit == "mhz" and not named:
            unit, warnings = unit_of_megahertz(name, known, self.sheet.points)
            self.sheet.notes += warnings
        if unit:
            judged = "" if named or quantity == "azimuth" else " (judged by the values)"
            return unit, f"in {UNITS[quantity][unit]}{judged}"
        span = f"{known.min():,.10g}" + (f" to {known.max():,.10g}" if np.ptp(known) else "")
        named = names_of(self._names(columns))
        text = f"{named} contains {span}. {doubt}, so it is not used for the {quantity}."
        self.sheet.questions.append(Note(text, (f"{quantity}_unit",), doubt=True))
        return None

    def _before_antenna(self, dbm: Floats, column: int) -> tuple[Floats, str]:
        """Subtract the antenna's gain from a radiated power (EIRP or ERP), and return words for a note too.

        A radiated power includes that gain, which the radio model would add again. Other powers are
        unchanged.
        """
        radiated = re.search(
            r"\b(erp|effective radiated)|\b(eirp|pire|radiated)", plain_name(self.table.names[column])
        )
        if not radiated:
            return dbm, ""
        azimuth = self.sheet.antennas.get("azimuth", np.full(len(dbm), np.nan))
        gain = np.where(np.isnan(azimuth), _OMNI_GAIN_DB, _SECTOR_GAIN_DB)
        return dbm - gain + (_DIPOLE_DB if radiated[1] else 0), ", less the gain of the model's antenna"

    def _omnidirectional(self, azimuth_column: int) -> Flags:
        omni = matches(self.table.column(azimuth_column), r"(?i)^(omni|nd$)")
        for at in omni_columns(self.table):
            cells = self.table.column(at)
            self.sheet.columns["omnidirectional"] = (
                *self.sheet.columns.get("omnidirectional", ()),
                *self._names([at]),
            )
            if "omni" not in plain_name(self.table.names[at]):
                omni = omni | (numbers(cells, "either") == 360)
            else:
                # N means non-directional in a column that also has D for directional. Otherwise it means no.
                marks = "n|nd|o|omni.*" if matches(cells, "(?i)^d$").any() else "y|yes|true|1|o|omni.*"
                omni = omni | matches(cells, f"(?i)^({marks})$")
        return omni

    def _groups(self, columns: tuple[int, ...], blank: str) -> Groups | None:
        texts, of_row = distinct(pc.binary_join_element_wise(*map(self.table.column, columns), "-"))
        if len(texts) > MOST_GROUPS:
            text = f"{names_of(self._names(columns))} has too many different values to choose among."
            self.sheet.notes.append(Note(text))
            return None
        return Groups.of(texts, of_row, blank)

    def _names(self, columns: tuple[int, ...] | list[int]) -> tuple[str, ...]:
        return tuple(self.table.titles[at] for at in columns)

    def _used(self, quantity: str, columns: tuple[int, ...], words: str) -> None:
        self.sheet.columns[quantity] = names = self._names(columns)
        source = (" plus " if quantity == "tilt" else " and ").join(names_of([name]) for name in names)
        options = (f"{quantity}_column", f"{quantity}_unit") if quantity in UNITS else (f"{quantity}_column",)
        self.sheet.notes.append(Note(f"{quantity.title()} from {source}{words and ', '}{words}.", options))

    def _unreadable(self, quantity: str, columns: tuple[int, ...]) -> None:
        text = f"{names_of(self._names(columns))} has no {quantity} that can be read"
        if self.options.columns(quantity):
            raise ChoiceError(f"{text}.", f"{quantity}_column")
        self.sheet.notes.append(Note(f"{text}, so it is not used.", (f"{quantity}_column",)))

    def _no_height(self) -> None:
        if others := other_heights(self.table):
            text = f"Not taken for the antenna's height above the ground: {names_of(self._names(others))}."
            self.sheet.notes.append(Note(text, ("height_column",)))
