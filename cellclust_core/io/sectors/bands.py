"""From the many ways to write a frequency to MHz, and from MHz to the band as engineers call it."""

import math
import re

from cellclust_core.io.common.vocabulary import folded

# 3GPP TS 36.101 and 38.101. For each band: the downlink's edges in MHz, and its first LTE channel number.
_BANDS: dict[int, tuple[float, float, int | None]] = {
    1: (2110, 2170, 0),
    2: (1930, 1990, 600),
    3: (1805, 1880, 1200),
    4: (2110, 2155, 1950),
    5: (869, 894, 2400),
    7: (2620, 2690, 2750),
    8: (925, 960, 3450),
    12: (729, 746, 5010),
    13: (746, 756, 5180),
    14: (758, 768, 5280),
    17: (734, 746, 5730),
    18: (860, 875, 5850),
    19: (875, 890, 6000),
    20: (791, 821, 6150),
    25: (1930, 1995, 8040),
    26: (859, 894, 8690),
    28: (758, 803, 9210),
    29: (717, 728, 9660),
    30: (2350, 2360, 9770),
    32: (1452, 1496, 9920),
    34: (2010, 2025, 36200),
    38: (2570, 2620, 37750),
    39: (1880, 1920, 38250),
    40: (2300, 2400, 38650),
    41: (2496, 2690, 39650),
    42: (3400, 3600, 41590),
    43: (3600, 3800, 43590),
    48: (3550, 3700, 55240),
    66: (2110, 2200, 66436),
    71: (617, 652, 68586),
    77: (3300, 4200, None),
    78: (3300, 3800, None),
    79: (4400, 5000, None),
    257: (26_500, 29_500, None),
    258: (24_250, 27_500, None),
    260: (37_000, 40_000, None),
    261: (27_500, 28_350, None),
}
_USUAL_NAMES = {
    450: (410, 470),
    600: (600, 698),
    700: (698, 791),
    800: (791, 824),
    850: (824, 895),
    900: (895, 961),
    1500: (1400, 1520),
    1800: (1710, 1880),
    1900: (1880, 2000),
    2100: (2000, 2201),
    2300: (2300, 2400),
    2400: (2400, 2490),
    2600: (2490, 2700),
    3500: (3300, 3801),
    3900: (3801, 4201),
    4700: (4400, 5000),
    5500: (5000, 5925),
    26_000: (24_250, 27_500),
    28_000: (27_500, 29_500),
    39_000: (37_000, 40_001),
}
_MHZ_PER = {"hz": 1e-6, "khz": 1e-3, "mhz": 1.0, "ghz": 1e3}
_LOWEST_MHZ, _HIGHEST_MHZ = 30, 100_000
_GENERATION = re.compile(r"(?<![\d.])[2-6] ?g(?!hz)")
_TERM = re.compile(r"([a-z]*)[ _-]?(\d+(?:\.\d+)?) ?([kmg]?hz)?")


def megahertz(value: float, unit: str) -> float:
    """NaN for what cannot be a carrier's frequency."""
    mhz = math.nan
    if unit in _MHZ_PER:
        mhz = value * _MHZ_PER[unit]
    elif unit == "band" and value in _BANDS:
        mhz = sum(_BANDS[int(value)][:2]) / 2
    elif unit == "earfcn":
        for low, high, first in _BANDS.values():
            if first is not None and 0 <= value - first < 10 * (high - low):
                mhz = low + (value - first) / 10
    elif unit == "nr-arfcn":
        mhz = value * 0.005 if value < 600_000 else 3000 + (value - 600_000) * 0.015
        mhz = mhz if value < 2_016_667 else 24_250.08 + (value - 2_016_667) * 0.06
    return mhz if _LOWEST_MHZ <= mhz <= _HIGHEST_MHZ else math.nan


def named_frequencies(text: str) -> list[float]:
    """The MHz of each band in "LTE 800", "L18", "n78", "3.5 GHz" or "800/1800"."""
    found = []
    plain = re.sub(r"(?<=\d),(?=\d\d? ?ghz)", ".", folded(text[:200]))
    for prefix, digits, unit in _TERM.findall(_GENERATION.sub(" ", plain)):
        value = float(digits)
        if unit or value >= 300:
            found.append(megahertz(value, unit or "mhz"))
        elif prefix in ("b", "n", "band"):
            found.append(megahertz(value, "band"))
        elif prefix in ("l", "u", "g") and value <= 38:
            found.append(megahertz(100 * value, "mhz"))
    return [mhz for mhz in found if not math.isnan(mhz)]


def band_name(mhz: float) -> str:
    """Such as "1900 MHz" for 1952.5."""
    usual = (name for name, (low, high) in _USUAL_NAMES.items() if low <= mhz < high)
    return f"{next(usual, float(f'{mhz:.2g}')):.0f} MHz"
