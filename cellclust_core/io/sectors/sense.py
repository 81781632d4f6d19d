"""Check that the values read from a list of sites are plausible for a mobile network."""

import numpy as np

from cellclust_core.common.arrays import Floats
from cellclust_core.common.notes import Note, quoted
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.sectors.bands import is_mobile, megahertz
from cellclust_core.maps.projection import centre, to_metres
from cellclust_core.model.sites import spacing_m

_FEWEST_ROWS = 6
_HIGHEST_WIDE_AREA_MHZ = 7125.0
_MILLIMETRE_WAVE_SPACING_M = 250.0
"""Largest plausible distance between sites at millimetre-wave frequencies."""


def has_one_azimuth(azimuths: Floats) -> bool:
    known = azimuths[np.isfinite(azimuths)]
    return len(known) >= _FEWEST_ROWS and not np.ptp(known)


def is_too_high(mhz: float, points: Positions) -> bool:
    """Tell whether the sites are too far apart for a mobile network at this frequency."""
    if mhz <= _HIGHEST_WIDE_AREA_MHZ:
        return False
    values = points.values
    xy = to_metres(centre(values), values) if points.geographic else values
    return spacing_m(xy) > _MILLIMETRE_WAVE_SPACING_M


def unit_of_megahertz(name: str, values: Floats, points: Positions) -> tuple[str, list[Note]]:
    """Decide whether finite values in the range of MHz are MHz or LTE channel numbers.

    Return the unit and any warnings.
    """
    different, median = np.unique(values), float(np.median(values))
    if len(different) > 200 or any(n % 1 or not megahertz(n, "earfcn") > 0 for n in different.tolist()):
        return "mhz", []
    found = f"{quoted(name)} contains values such as {np.quantile(values, 0.5, method='lower'):.0f}"
    # Round numbers such as 39000 are the names of millimetre-wave bands.
    if (different % 500).any() and is_too_high(median, points):
        text = (
            f"{found}. As MHz, that is too high for sites this far apart, so they were read as LTE channel "
            "numbers."
        )
        return "earfcn", [Note(text, ("frequency_unit",), doubt=True)]
    if np.isin(values, [n for n in different.tolist() if is_mobile(n)]).mean() <= 0.5:
        text = f"{found}, which were read as MHz. Few lie in a mobile band, so they may be channel numbers."
        return "mhz", [Note(text, ("frequency_unit",), doubt=True)]
    return "mhz", []


def uses_gsm_1900(points: Positions) -> bool:
    """Tell whether the sites lie in the Americas, apart from Brazil and its neighbours that use 1800 MHz."""
    if not points.geographic:
        return False
    lat, lon = centre(points.values)
    return -170 < lon < (-50 if lat > 40 else -58)
