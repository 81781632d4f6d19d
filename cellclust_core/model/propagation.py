"""The formulas of 3GPP TR 38.901 for one link, compiled so that the loop over all links can call them.

`d` is the distance on the ground, and `hb` and `hu` the heights of station and user, all in metres.
"""

import math
from enum import Enum
from typing import NamedTuple

from cellclust_core.common.arrays import kernel

NEAREST_M = 10.0
"""The shortest distance for which the formulas are defined. A nearer user counts as this far away."""
OUTDOOR_HEIGHT_M = 1.5
ELEMENT_GAIN_DBI = 8.0
COLUMN = 10
"""The number of antenna elements in a vertical column. They are half a wavelength apart."""

_BUILDINGS_M, _STREETS_M = 5.0, 20.0


class Environment(Enum):
    """The propagation environments, which the standard calls UMa, UMi street canyon and RMa."""

    URBAN_MACRO = 0
    URBAN_MICRO = 1
    RURAL = 2


class Deployment(NamedTuple):
    environment: Environment
    title: str
    reach_m: float
    """The longest distance for which the formulas are defined."""
    height_m: float
    power_dbm: float
    tilt_deg: float
    """`height_m`, `power_dbm` and `tilt_deg` are the typical values for a station in this environment."""
    ghz_range: tuple[float, float]
    height_range_m: tuple[float, float]
    """`ghz_range` and `height_range_m` are the ranges in which the formulas are valid.

    docs/radio.md says which of these bounds come from the standard.
    """


DEPLOYMENTS = {
    "urban-macro": Deployment(
        Environment.URBAN_MACRO, "Urban macro", 5_000.0, 25.0, 49.0, 12.0, (0.5, 100), (10, 150)
    ),
    "urban-micro": Deployment(
        Environment.URBAN_MICRO, "Urban micro", 5_000.0, 10.0, 44.0, 12.0, (0.5, 100), (3, 25)
    ),
    "rural": Deployment(Environment.RURAL, "Rural", 10_000.0, 35.0, 49.0, 3.0, (0.5, 30), (10, 150)),
}
"""The deployments, by the model name that flags and links use."""


@kernel
def line_of_sight_chance(environment: Environment, d: float) -> float:
    """Return the probability of a line of sight at distance `d` (Table 7.4.2-1)."""
    if environment == Environment.RURAL:
        return min(1.0, math.exp(-(d - 10) / 1000))
    if d <= 18:
        return 1.0
    return 18 / d + math.exp(-d / (63 if environment == Environment.URBAN_MACRO else 36)) * (1 - 18 / d)


@kernel
def path_loss(
    environment: Environment, d: float, hb: float, hu: float, ghz: float, line_of_sight: bool
) -> tuple[float, float]:
    """Return the median path loss and the standard deviation of the shadowing, both in dB."""
    # The formula for the breakpoint distance needs a station that is higher than the street traffic.
    d, hb = max(d, NEAREST_M), max(hb, OUTDOOR_HEIGHT_M)
    if environment == Environment.URBAN_MACRO:
        return _urban_macro(d, hb, hu, ghz, line_of_sight)
    if environment == Environment.URBAN_MICRO:
        return _urban_micro(d, hb, hu, ghz, line_of_sight)
    if environment == Environment.RURAL:
        return _rural(d, hb, hu, ghz, line_of_sight)
    raise ValueError("This environment has no formula.")


@kernel
def _urban_clear(
    d: float, hb: float, hu: float, ghz: float, base: float, slope: float, bend: float
) -> tuple[float, float, float]:
    """Return the line-of-sight loss, and the base-10 logarithms of the direct distance and the frequency."""
    lg_line, lg_f = 0.5 * math.log10(d * d + (hb - hu) ** 2), math.log10(ghz)
    breakpoint_m = 4 * (hb - 1) * (hu - 1) * ghz / 0.3
    if d <= breakpoint_m:
        clear = base + slope * lg_line + 20 * lg_f
    else:
        clear = base + 40 * lg_line + 20 * lg_f - bend * math.log10(breakpoint_m**2 + (hb - hu) ** 2)
    return clear, lg_line, lg_f


@kernel
def _urban_macro(d: float, hb: float, hu: float, ghz: float, line_of_sight: bool) -> tuple[float, float]:
    """Return the loss and the shadowing's standard deviation for UMa (Table 7.4.1-1)."""
    clear, lg_line, lg_f = _urban_clear(d, hb, hu, ghz, 28.0, 22.0, 9.0)
    if line_of_sight:
        return clear, 4.0
    return max(clear, 13.54 + 39.08 * lg_line + 20 * lg_f - 0.6 * (hu - 1.5)), 6.0


@kernel
def _urban_micro(d: float, hb: float, hu: float, ghz: float, line_of_sight: bool) -> tuple[float, float]:
    """Return the loss and the shadowing's standard deviation for UMi street canyon (Table 7.4.1-1)."""
    clear, lg_line, lg_f = _urban_clear(d, hb, hu, ghz, 32.4, 21.0, 9.5)
    if line_of_sight:
        return clear, 4.0
    return max(clear, 22.4 + 35.3 * lg_line + 21.3 * lg_f - 0.3 * (hu - 1.5)), 7.82


@kernel
def _rural(d: float, hb: float, hu: float, ghz: float, line_of_sight: bool) -> tuple[float, float]:
    """Return the loss and the shadowing's standard deviation for RMa (Table 7.4.1-1)."""
    h, line = _BUILDINGS_M, math.sqrt(d * d + (hb - hu) ** 2)
    breakpoint_m = 2 * math.pi * hb * hu * ghz / 0.3
    near = line if d <= breakpoint_m else breakpoint_m
    lg_line, lg_near, lg_f, lg_hb = math.log10(line), math.log10(near), math.log10(ghz), math.log10(hb)
    clear = (
        20 * (math.log10(40 * math.pi / 3) + lg_near + lg_f)
        + min(0.03 * h**1.72, 10) * lg_near
        - min(0.044 * h**1.72, 14.77)
        + 0.002 * near * math.log10(h)
        + 40 * (lg_line - lg_near)
    )
    if line_of_sight:
        return clear, 4.0 if d <= breakpoint_m else 6.0
    hidden = (
        161.04
        - 7.1 * math.log10(_STREETS_M)
        + 7.5 * math.log10(h)
        - (24.37 - 3.7 * (h / hb) ** 2) * lg_hb
        + (43.42 - 3.1 * lg_hb) * (lg_line - 3)
        + 20 * lg_f
        - (3.2 * math.log10(11.75 * hu) ** 2 - 4.97)
    )
    return max(clear, hidden), 8.0


@kernel
def element_gain(off_azimuth_deg: float, below_horizon_deg: float) -> float:
    """Return the gain of a sector's antenna element in dBi (Table 7.3-1).

    `off_azimuth_deg` must be from -360 to 360.
    """
    across = abs(off_azimuth_deg)
    across = min(across, 360 - across)
    return ELEMENT_GAIN_DBI - min(12 / 65**2 * (across**2 + below_horizon_deg**2), 30.0)


@kernel
def column_gain(sin_below_horizon: float, sin_tilt: float) -> float:
    """Return the array factor of the antenna column in dB, in closed form.

    A null is limited to 100 dB below the peak, so that the result is finite.
    """
    half = math.pi / 2 * (sin_below_horizon - sin_tilt)
    below = math.sin(half)
    amplitude = COLUMN if abs(below) < 1e-9 else math.sin(COLUMN * half) / below
    return 10 * math.log10(max(amplitude**2 / COLUMN, 1e-9))


@kernel
def furthest(
    environment: Environment, limit_m: float, hb: float, tilt_deg: float, ghz: float, spare_db: float
) -> float:
    """Return the longest distance at which an outdoor link without line of sight loses at most `spare_db`.

    The loss includes the column's gain. That gain rises and falls with distance, so the search starts at
    `limit_m` and moves inwards.
    """
    d, drop, sin_tilt = limit_m, hb - OUTDOOR_HEIGHT_M, math.sin(math.radians(tilt_deg))
    while d > NEAREST_M:
        loss, _ = path_loss(environment, d, hb, OUTDOOR_HEIGHT_M, ghz, False)
        if loss - column_gain(drop / math.hypot(d, drop), sin_tilt) <= spare_db:
            break
        d *= 0.98
    return d


def wall_losses(ghz: float) -> tuple[float, float]:
    """Return the median loss in dB through an ordinary wall and one with coated glass (Table 7.4.3-2)."""
    glass, coated, concrete = (10 ** (-db / 10) for db in (2 + 0.2 * ghz, 23 + 0.3 * ghz, 5 + 4 * ghz))
    return 5 - 10 * math.log10(0.3 * glass + 0.7 * concrete), 5 - 10 * math.log10(
        0.7 * coated + 0.3 * concrete
    )
