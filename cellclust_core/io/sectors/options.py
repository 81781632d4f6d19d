"""Options for reading a sector sheet.

An option that is not set is inferred from the file.
"""

from dataclasses import dataclass, fields

from cellclust_core.common.checks import one_of, whole_number

QUANTITIES = ("azimuth", "height", "power", "tilt", "frequency", "technology", "operator")
COMBINED = ("tilt", "operator")
"""Quantities that may have several columns: tilts are added, and a country code joins a network code."""
FOR_LOGS = ("operator", "band", "operator_column", "frequency_column", "technology_column")
"""The options that also apply to a log of measurements."""
EVERY = "all"
UNITS = {
    "azimuth": {"degrees": "degrees clockwise from north", "radians": "radians clockwise from north"},
    "height": {"m": "metres above the ground", "ft": "feet above the ground"},
    "power": {
        "dbm": "dBm",
        "dbw": "dBW",
        "w": "watts",
        "kw": "kilowatts",
        "mw": "milliwatts",
        "dbm-tenths": "tenths of a dBm",
    },
    "tilt": {
        "down": "degrees, positive is down",
        "up": "degrees, negative is down",
        "down-tenths": "tenths of a degree, positive is down",
    },
    "frequency": {
        "mhz": "MHz",
        "ghz": "GHz",
        "khz": "kHz",
        "hz": "Hz",
        "band": "3GPP band numbers",
        "hundreds": "hundreds of MHz, as in L18",
        "arfcn": "channel numbers of each row's technology",
        "gsm-arfcn": "GSM channel numbers",
        "uarfcn": "UMTS channel numbers",
        "earfcn": "LTE channel numbers",
        "nr-arfcn": "5G channel numbers",
    },
}
MOST_ASSUMED_SECTORS = 6


@dataclass(frozen=True)
class SectorOptions:
    """Options that select a sector sheet's columns, units, operator and band.

    A column is given by its name, by its number from 1, or as "none".
    """

    azimuth_column: tuple[str, ...] = ()
    height_column: tuple[str, ...] = ()
    power_column: tuple[str, ...] = ()
    tilt_column: tuple[str, ...] = ()
    frequency_column: tuple[str, ...] = ()
    technology_column: tuple[str, ...] = ()
    operator_column: tuple[str, ...] = ()

    azimuth_unit: str | None = None
    height_unit: str | None = None
    power_unit: str | None = None
    tilt_unit: str | None = None
    frequency_unit: str | None = None

    operator: str | None = None
    band: str | None = None
    """The band to use.

    Like `operator`, it may be `EVERY`. By default the pair with most stations is used.
    """
    assume_sectors: int | None = None
    """Number of sectors to assume for a station without an azimuth.

    None or 1 means omnidirectional.
    """

    def __post_init__(self) -> None:
        for quantity, units in UNITS.items():
            if (unit := self.unit(quantity)) is not None:
                one_of(unit, f"The unit of {quantity}", units)
        if self.assume_sectors is not None:
            whole_number(self.assume_sectors, "The number of assumed sectors", 1, MOST_ASSUMED_SECTORS)

    def columns(self, quantity: str) -> tuple[str, ...]:
        return getattr(self, f"{quantity}_column")

    def unit(self, quantity: str) -> str | None:
        return getattr(self, f"{quantity}_unit")


OPTION_NAMES = tuple(option.name for option in fields(SectorOptions))
