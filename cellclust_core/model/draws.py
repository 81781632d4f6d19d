"""The random parts of a 3GPP model: line of sight, shadowing, and which users are indoors."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from cellclust_core.common.arrays import Floats, kernel
from cellclust_core.model.keys import SHADOW_CELL_M, place_keys, scramble
from cellclust_core.model.propagation import OUTDOOR_HEIGHT_M, Environment, wall_losses

Keys = NDArray[np.uint64]

_NORMAL_BITS = 14
NORMALS = ndtri((np.arange(2**_NORMAL_BITS) + 0.5) / 2**_NORMAL_BITS)
"""A table of equally likely values of a standard normal variable, out to 4 standard deviations.

Looking a value up is faster than computing it.
"""
_FLOOR_M = 3.0
_scramble = kernel(scramble)


class Surroundings(NamedTuple):
    """The random key, the height and the indoor loss of each user."""

    keys: Keys
    """The random key from which each user's line of sight and shadowing are drawn.

    Users on the same storey of the same square, whose side is SHADOW_CELL_M, have the same key.
    """
    height_m: Floats
    indoor_loss_db: Floats


def surroundings(
    user_xy: Floats, home_xy: Floats, environment: Environment, ghz: float, indoor_share: float, seed: int
) -> Surroundings:
    """Draw the surroundings of the users at `user_xy`.

    Whether a user is indoors, on which storey and how far inside is drawn from its position in `home_xy`.
    Raising `indoor_share` moves more users indoors, and none outdoors.
    """
    keys = place_keys(np.floor(user_xy / SHADOW_CELL_M), ~seed)
    if indoor_share == 0:
        return Surroundings(keys, np.full(len(keys), OUTDOOR_HEIGHT_M), np.zeros(len(keys)))
    streams = scramble(np.arange(1, 8, dtype=np.uint64))[:, None]
    bits = scramble(place_keys(home_xy, seed + 2**32) ^ streams)
    inside, storeys, storey, building, wall, *depths = ((bits >> np.uint64(12)) + 0.5) / 2**52
    indoors, urban = inside < indoor_share, environment != Environment.RURAL
    floor = np.floor(storey * np.floor(4 + 5 * storeys)) * (indoors & urban)
    ordinary_db, coated_db = wall_losses(ghz)
    loss = np.where(urban & (building < 0.5), coated_db + 6.5 * ndtri(wall), ordinary_db + 4.4 * ndtri(wall))
    loss += 0.5 * (25 if urban else 10) * np.minimum(*depths)
    keys = np.where(indoors, scramble(keys + floor.astype(np.uint64) + np.uint64(1)), keys)
    return Surroundings(keys, OUTDOOR_HEIGHT_M + _FLOOR_M * floor, loss * indoors)


@kernel
def link_draws(site_key: Any, user_key: Any, normals: Floats) -> tuple[float, float]:
    """Return a link's two random numbers: a uniform one for line of sight, and a normal one for shadowing."""
    bits = _scramble(site_key ^ user_key)
    return (bits >> np.uint64(32)) / 2**32, normals[bits & np.uint64(2**_NORMAL_BITS - 1)]
