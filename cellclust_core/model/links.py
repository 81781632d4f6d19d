"""The search for each user's strongest links under a 3GPP model.

Only the sites nearest to a user are examined, so the time grows with the number of users, and not with
stations times users. For each user, the search maintains a list of the strongest links so far, in order. A
new link must exceed a threshold: WINDOW_DB below the best link or, once the list is full, its weakest entry
if that is higher. Antenna gains are slow to compute, so a station is skipped as soon as even the highest
possible gain would leave it below the threshold.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from cellclust_core.common import limits
from cellclust_core.common.arrays import Floats, Ints, kernel
from cellclust_core.model import propagation
from cellclust_core.model.draws import NORMALS, Keys, Surroundings, link_draws
from cellclust_core.model.keys import place_keys
from cellclust_core.model.propagation import (
    Environment,
    column_gain,
    element_gain,
    line_of_sight_chance,
    path_loss,
)
from cellclust_core.model.sectors import Sectors

NEAREST_SITES = 48
"""The number of nearest sites that are searched for a user's links."""
MOST_LINKS = 32
WINDOW_DB = 40.0
"""A user has at most MOST_LINKS links, and none that is more than WINDOW_DB below its strongest."""
_USERS_AT_ONCE = 20_000
_COLUMN_PEAK_DB = 10 * math.log10(propagation.COLUMN)


class Sites(NamedTuple):
    """Stations grouped by position.

    `rows` and the arrays after it have one entry per station, ordered by site. `starts` gives the first entry
    of each site.
    """

    xy: Floats
    keys: Keys
    starts: Ints
    rows: Ints
    azimuth_deg: Floats
    height_m: Floats
    power_dbm: Floats
    sin_tilt: Floats

    @classmethod
    def of(cls, station_xy: Floats, sectors: Sectors, seed: int) -> "Sites":
        """Group the stations into sites. Stations share a site if their positions agree to the millimetre."""
        keys = place_keys(station_xy, seed)
        # Sort by height and tilt within a site, so that consecutive stations can reuse most of the
        # arithmetic.
        rows = np.lexsort((sectors.tilt_deg, sectors.height_m, keys))
        keys, starts = np.unique(keys[rows], return_index=True)
        ordered = sectors.take(rows)
        return cls(
            station_xy[rows[starts]],
            keys,
            np.append(starts, len(rows)),
            rows,
            ordered.azimuth_deg,
            ordered.height_m,
            ordered.power_dbm,
            np.sin(np.radians(ordered.tilt_deg)),
        )


def strongest_links(
    sites: Sites,
    user_xy: Floats,
    users: Surroundings,
    deployment: propagation.Deployment,
    ghz: float,
    sensitivity_dbm: float,
    max_links: int,
) -> sparse.csr_array:
    """Return W in mW, with only each user's strongest links.

    A user whose best link is below `sensitivity_dbm` has no links.
    """
    tree, count = KDTree(sites.xy), min(NEAREST_SITES, len(sites.xy))
    blocks, links = [], 0
    for first in range(0, len(user_xy), _USERS_AT_ONCE):
        part = slice(first, first + _USERS_AT_ONCE)
        xy = np.array(user_xy[part], order="C")
        near = tree.query(xy, count, distance_upper_bound=deployment.reach_m * (1 + 1e-9))[1]
        around = Surroundings(users.keys[part], users.height_m[part], users.indoor_loss_db[part])
        block = _columns(
            sites, near.reshape(-1, count), xy, around, deployment.environment, ghz, sensitivity_dbm, NORMALS
        )
        links += len(block[0])
        limits.check_limit(links, max_links, "links", "Use fewer users.")
        blocks.append(block)
    levels, rows, counts = map(np.concatenate, zip(*blocks, strict=True))
    starts = np.append(0, np.cumsum(counts)).astype(np.int32)
    levels *= math.log(10) / 10
    shape = len(sites.rows), len(user_xy)
    return sparse.csc_array((np.exp(levels, out=levels), rows, starts), shape=shape).tocsr()


@kernel
def _columns(
    sites: Sites,
    near: Ints,
    user_xy: Floats,
    users: Surroundings,
    environment: Environment,
    ghz: float,
    sensitivity_dbm: float,
    normals: Floats,
) -> tuple[Floats, Ints, Ints]:
    """Return the links' levels in dBm and their stations, ordered by user, and each user's link count."""
    levels, rows = np.empty(len(near) * MOST_LINKS), np.empty(len(near) * MOST_LINKS, np.int32)
    counts, first = np.zeros(len(near), np.int32), 0
    for user in range(len(near)):
        hu, count, bar = users.height_m[user], 0, -math.inf
        for site in near[user]:
            if site == len(sites.xy):  # The k-d tree pads with this index when no more sites are in reach.
                break
            east, north = user_xy[user, 0] - sites.xy[site, 0], user_xy[user, 1] - sites.xy[site, 1]
            d = max(math.sqrt(east * east + north * north), propagation.NEAREST_M)
            luck, shadow = link_draws(sites.keys[site], users.keys[user], normals)
            line_of_sight = luck < line_of_sight_chance(environment, d)
            hb = gain = sin_tilt = column = below = bearing = math.nan
            for station in range(sites.starts[site], sites.starts[site + 1]):
                if sites.height_m[station] != hb:
                    hb, sin_tilt, below = sites.height_m[station], math.nan, math.nan
                    loss, spread = path_loss(environment, d, hb, hu, ghz, line_of_sight)
                    gain = spread * shadow - loss - users.indoor_loss_db[user]
                level, azimuth = sites.power_dbm[station] + gain, sites.azimuth_deg[station]
                # The antenna gain is slow to compute, so stop as soon as the best case is too weak.
                at_best = level if math.isnan(azimuth) else level + propagation.ELEMENT_GAIN_DBI
                if at_best + _COLUMN_PEAK_DB <= bar:
                    continue
                if sites.sin_tilt[station] != sin_tilt:
                    sin_tilt = sites.sin_tilt[station]
                    column = column_gain((hb - hu) / math.sqrt(d * d + (hb - hu) ** 2), sin_tilt)
                if at_best + column <= bar:
                    continue
                level += column
                if not math.isnan(azimuth):
                    if math.isnan(bearing):
                        bearing = math.degrees(math.atan2(east, north))
                        bearing += 360 * (bearing < 0)
                    if math.isnan(below):
                        below = math.degrees(math.atan((hb - hu) / d))
                    level += element_gain(bearing - azimuth, below)
                if level > bar:
                    count = min(count + 1, MOST_LINKS)
                    place = first + count - 1
                    while place > first and levels[place - 1] < level:
                        levels[place], rows[place] = levels[place - 1], rows[place - 1]
                        place -= 1
                    levels[place], rows[place] = level, sites.rows[station]
                    bar = levels[first] - WINDOW_DB
                    if count == MOST_LINKS:
                        bar = max(bar, levels[first + count - 1])
        if count and levels[first] >= sensitivity_dbm:
            while levels[first + count - 1] < levels[first] - WINDOW_DB:
                count -= 1
            counts[user] = count
            first += count
    return levels[:first], rows[:first], counts
