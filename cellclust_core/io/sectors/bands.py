"""Convert the many notations for a frequency to MHz, and MHz to the band's common name."""

import math
import re
from collections.abc import Iterable

from cellclust_core.io.common.vocabulary import folded
from cellclust_core.io.known import known

_TABLE = known("bands")
_BANDS: dict[float, list[float]] = {int(number): band for number, band in _TABLE["bands"].items()}
_MHZ_PER = {"hz": 1e-6, "khz": 1e-3, "mhz": 1.0, "ghz": 1e3, "g": 1e3, "hundreds": 100.0}
_LOWEST_MHZ, _HIGHEST_MHZ = 30, 100_000
_WIDEST_CHANNEL_MHZ = 400
_FIRST_NR_CHANNEL = 100_000
"""Channel numbers from here up are 5G's.

This is above all LTE channels, and below 5G's lowest band.
"""
_GENERATION = re.compile(r"(?<![\d.])[2-6] ?g(?!hz)")
_TERM = re.compile(r"([a-z]*)[ _-]?(\d+(?:\.\d+)?) ?([kmg]?hz|g(?![a-z\d]))?")


def megahertz(value: float, unit: str) -> float:
    """Convert a value in `unit` to MHz, or return NaN if it cannot be a carrier's frequency."""
    mhz = value * _MHZ_PER.get(unit, math.nan)
    if unit == "band" and value in _BANDS:
        mhz = sum(_BANDS[value][:2]) / 2
    elif unit == "earfcn" and (band := _BANDS.get(_lte_band(value))):
        mhz = band[0] + (value - band[2]) / 10
    for first, last, start, step in _TABLE["channels"].get(unit, ()):
        mhz = start + (value - first) * step if first <= value <= last else mhz
    return mhz if _LOWEST_MHZ <= mhz <= _HIGHEST_MHZ else math.nan


def _lte_band(channel: float) -> float:
    within = (
        n
        for n, (low, high, *first) in _BANDS.items()
        if first and 0 <= channel - first[0] < round(10 * (high - low))
    )
    return next(within, 0)


def is_mobile(mhz: float) -> bool:
    """Tell whether a frequency lies in, or at the edge of, a band that mobile networks commonly use."""
    return any(low <= mhz <= high or mhz == float(name) for name, (low, high) in _TABLE["names"].items())


def channel_number(value: float) -> float:
    """Return a channel number as a whole number, reading a point as a thousands separator: 1.3 is 1300."""
    return round(1000 * value) if value % 1 > 0 else value


def carrier(value: float, unit: str, technology: str = "", american: bool = False) -> dict[str, float]:
    """Return the name of the value's band with its MHz, or nothing if it has no band.

    With `american`, GSM channels 512 to 810 are at 1900 MHz instead of 1800 MHz.
    """
    if "arfcn" in unit:
        value = channel_number(value)
    if unit == "arfcn":
        own = {"GSM": "gsm-arfcn", "UMTS": "uarfcn"}.get(technology, "earfcn")
        unit = own if value < _FIRST_NR_CHANNEL else "nr-arfcn"
    if american and unit == "gsm-arfcn" and megahertz(value, "gsm-1900") > 0:
        unit = "gsm-1900"
    mhz = megahertz(value, unit)
    # Bands overlap, but an LTE channel number identifies its band, so the name comes from that band.
    middle = megahertz(_lte_band(value), "band") if unit == "earfcn" else mhz
    return {band_name(middle): mhz} if mhz > 0 else {}


def _terms(text: str) -> list[tuple[str, float, str]]:
    plain = re.sub(r"(?<=\d),(?=\d\d? ?g)", ".", folded(text[:200]))
    plain = re.sub(r"(?<![\d,])(\d\d?),(?=\d{3} ?mhz)", r"\1", plain)
    return [(prefix, float(n), unit) for prefix, n, unit in _TERM.findall(_GENERATION.sub(" ", plain))]


def short_numbers(texts: Iterable[str]) -> str | None:
    """Decide whether the numbers in names such as L18 are band numbers or hundreds of MHz.

    Return "band" or "hundreds", or None if they could be either.
    """
    terms = [term for text in texts for term in _terms(text)]
    numbers = {n for prefix, n, unit in terms if prefix in ("l", "u") and not unit and n in range(100)}
    if numbers - {*_TABLE["hundreds"], *_TABLE["either"]}:
        return "band"
    return None if numbers and numbers <= {*_TABLE["either"]} else "hundreds"


def nr_in_hundreds(texts: Iterable[str]) -> bool:
    """Tell whether names such as N26 are hundreds of MHz, as they must be beside an N35 or an N21."""
    terms = (term for text in texts for term in _terms(text))
    return any(prefix in ("n", "nr") and not unit and n in _TABLE["not_nr"] for prefix, n, unit in terms)


def named_frequencies(text: str, short: str | None = None, nr_hundreds: bool = False) -> list[float]:
    """Return the MHz of each band in "LTE 800", "L18", "n78", "LTE 20", "2.6G" or "800/1800".

    A small number of MHz next to a band is the channel's width, as in "n78 (100MHz)", and is left out.
    """
    found, short = [], short or short_numbers([text]) or "hundreds"
    in_hundreds = {*_TABLE["not_nr"], *(_TABLE["hundreds"] if nr_hundreds else ())}
    for prefix, value, unit in _terms(text):
        if unit or value >= 300:
            unit = unit or "mhz"
        elif prefix in ("lte", "nr", "l") and value % 1:
            unit = "ghz"
        elif prefix in ("l", "u"):
            unit = short
        elif (
            prefix == "g"
            or (prefix == "lte" and value in _TABLE["hundreds"] and short != "band")
            or (prefix in ("n", "nr") and value in in_hundreds)
        ):
            unit = "hundreds"
        elif prefix in ("b", "n", "band", "nr", "lte"):
            unit = "band"
        found.append(megahertz(value, unit))
    found = [mhz for mhz in found if not math.isnan(mhz)]
    return [mhz for mhz in found if mhz > _WIDEST_CHANNEL_MHZ] or found


def band_name(mhz: float) -> str:
    """Return the common name of the band that contains a frequency, such as "1900 MHz" for 1952.5."""
    low, high = _BANDS[28][:2]
    # Band 28 overlaps band 20. Its carriers lie on steps of 2.5 MHz, and band 20's lie 0.5 MHz off those
    # steps.
    mhz = low if low <= mhz < high and (mhz - low) % 2.5 == 0 else mhz
    usual = (float(name) for name, (low, high) in _TABLE["names"].items() if low <= mhz < high)
    return f"{next(usual, float(f'{mhz:.2g}')):.0f} MHz"
