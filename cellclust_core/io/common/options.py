"""Options for reading a file.

An option that is not set is inferred from the file. If that is not possible, the user is asked for it.

Each option is declared once, here. Its flag, its keyword in `read_scenario` and its control on the Data page
all come from that declaration.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from cellclust_core.common.checks import one_of, whole_number
from cellclust_core.common.errors import InputError

NO_COLUMN = "none"
SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}

Options = TypeVar("Options")


@dataclass(frozen=True)
class Option:
    label: str
    """Label of the option's control on the Data page."""
    help: str
    """Help text of the option's command-line flag."""
    metavar: str = "COLUMN"
    choices: tuple[str, ...] = ()
    kind: type = str
    """Type of the option's value: str, int, bool, or tuple for an option that may be repeated."""
    signals: bool = False
    """Whether the option applies only to measured signals."""


def _option(label: str, help: str, metavar: str = "COLUMN", **details: Any) -> Any:
    option = Option(label, help, metavar, **details)
    defaults: dict[type, Any] = {tuple: (), bool: False}
    return field(default=defaults.get(option.kind), metadata={"option": option})


def _validate(options: Any) -> None:
    for each in fields(options):
        choices, value = each.metadata["option"].choices, getattr(options, each.name)
        if choices and value is not None:
            one_of(value, each.name, choices)


@dataclass(frozen=True)
class TableOptions:
    """Options for turning a file's bytes into a table with named columns."""

    sheet: str | None = _option("Sheet", "a workbook's sheet, by name or number", "NAME")
    encoding: str | None = _option("Text encoding", "the text encoding, such as cp1250", "NAME")
    separator: str | None = _option("Separator", "what separates the cells", choices=tuple(SEPARATORS))
    header_row: int | None = _option("Header row", "the row of column names, or 0 for none", "N", kind=int)
    member: str | None = _option("File in the archive", "a file in a zip, by name or number", "NAME")
    variable: str | None = _option("Variable", "an array in a .mat or .npz file, by name or number", "NAME")
    layer: str | None = _option("Layer", "a GeoPackage's layer, by name or number", "NAME")

    def __post_init__(self) -> None:
        _validate(self)
        if self.header_row is not None:
            whole_number(self.header_row, "The header row")


@dataclass(frozen=True)
class ReadOptions:
    """Options for interpreting a table's columns as positions or signals.

    A column is given by its name, or by its number from 1. `id_column`, `kind_column` and `user_column` may
    be `NO_COLUMN`.
    """

    content: str | None = _option(
        "The table contains", "what the table contains", choices=("positions", "matrix")
    )
    decimal: str | None = _option(
        "Decimal mark", "the decimal mark, where 1,234 could be either", choices=("point", "comma")
    )
    id_column: str | None = _option("Id column", "the column of ids, or none")
    filter: tuple[tuple[str, tuple[str, ...]], ...] = _option(
        "Filter by", "keep these rows; repeat for more values or columns", "COLUMN=VALUE", kind=tuple
    )
    """Row filters, as pairs of a column and the values to keep."""
    leave_out: tuple[str, ...] = _option(
        "Columns not to use", "a column to make no use of; may repeat", kind=tuple
    )

    lat_column: str | None = _option("Latitude column", "the column of latitudes")
    lon_column: str | None = _option("Longitude column", "the column of longitudes")
    x_column: str | None = _option("Or x (east) column", "the column of x (east)")
    y_column: str | None = _option("And y (north) column", "the column of y (north)")
    point_column: str | None = _option(
        "Or one column with both", 'the column of "lat, lon", WKT or GeoJSON points'
    )
    kind_column: str | None = _option(
        "Column that says station or user", "the column that says station or user, or none"
    )
    coordinates: str | None = _option(
        "Positions are in", "the unit of the positions", choices=("degrees", "metres")
    )
    crs: str | None = _option(
        "Map grid, such as EPSG:25832", "the positions' coordinate system, to convert them from", "EPSG:CODE"
    )
    swap: bool = _option("Swap latitude and longitude", "exchange latitude and longitude", kind=bool)

    orientation: str | None = _option(
        "Each row is",
        "what a row is; long has one link a row",
        choices=("users-in-rows", "stations-in-rows", "long"),
        signals=True,
    )
    unit: str | None = _option(
        "Signals are in", "the unit of the signals", choices=("dbm", "linear", "loss-db"), signals=True
    )
    not_heard: str | None = _option(
        'Value for not heard, or "none"', "the value that means no link, or none", "VALUE", signals=True
    )
    keep: tuple[str, ...] = _option(
        "Columns that are signals after all",
        "a column that is a signal after all; may repeat",
        kind=tuple,
        signals=True,
    )
    station_column: str | None = _option(
        "Station column (one link a row)", "a long table's column of stations", signals=True
    )
    user_column: str | None = _option(
        "User column (one link a row)", "a long table's column of users, or none", signals=True
    )
    value_column: str | None = _option(
        "Signal column (one link a row)", "a long table's column of signals", signals=True
    )
    stack: str | None = _option(
        "The three dimensions are",
        "what an array with three dimensions contains",
        choices=("drops-first", "drops-last", "radio-map"),
        signals=True,
    )
    drop: int | None = _option(
        "Drop to read", "which of a stack of random drops to read, from 1", "N", kind=int, signals=True
    )

    def __post_init__(self) -> None:
        _validate(self)
        if self.drop is not None:
            whole_number(self.drop, "The drop", 1)

    @property
    def picks_positions(self) -> bool:
        return any((self.lat_column, self.lon_column, self.x_column, self.y_column, self.point_column))

    @property
    def picks_links(self) -> bool:
        return any((self.station_column, self.user_column, self.value_column))


OPTIONS: dict[str, Option] = {
    each.name: each.metadata["option"] for kind in (TableOptions, ReadOptions) for each in fields(kind)
}
CHOICES = {name: option.choices for name, option in OPTIONS.items() if option.choices}
TABLE_OPTIONS = tuple(each.name for each in fields(TableOptions))


def options_from(kind: type[Options], values: Mapping[str, Any]) -> Options:
    """Build the options class `kind` from the entries of `values` that are its fields.

    None leaves an option unset. An option that may be repeated takes one value or several, and a filter is a
    dict from columns to values.
    """

    def several(value: Any) -> tuple[str, ...]:
        return tuple(map(str, value)) if isinstance(value, list | tuple) else (str(value),)

    given: dict[str, Any] = {}
    for each in fields(kind):  # type: ignore[arg-type]
        if (value := values.get(each.name)) is None:
            continue
        if each.name == "filter":
            if not isinstance(value, dict):
                raise InputError('filter must name columns and their values, as in {"mcc": "262"}.')
            value = tuple((str(column), several(wanted)) for column, wanted in value.items())
        elif each.default == ():
            value = several(value)
        elif each.type == str | None:
            value = str(value)
        given[each.name] = value
    return kind(**given)
