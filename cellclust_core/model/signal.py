"""The paper's path-loss model, which turns positions into the signal matrix W."""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.spatial import KDTree
from scipy.special import ndtri

from cellclust_core.common import limits
from cellclust_core.common.arrays import Flags, Floats
from cellclust_core.common.checks import checked_seed, number, positions
from cellclust_core.common.errors import InputError
from cellclust_core.model.keys import SHADOW_CELL_M, place_keys, scramble


@dataclass(frozen=True)
class SignalModel:
    """The paper's model: w = max(d, dist_min)^-alpha at a distance d <= dist_max (metres), and 0 beyond.

    With `shadowing_db`, each link is multiplied by 10^(X/10), where X is normal with that standard deviation.
    X depends on the seed and on the positions of the link's ends, so moving one point leaves all other links
    as they were. Antenna patterns, transmit power and fast fading are left out.
    """

    alpha: float = 2.0
    dist_min: float = 1.0
    dist_max: float = 200.0
    shadowing_db: float = 0.0
    seed: int = 0

    # `LinkModel` describes the members that all models have.
    name: ClassVar[str] = "paper"
    has_range: ClassVar[bool] = True
    level_unit: ClassVar[str] = "dB"
    main_settings: ClassVar[tuple[str, ...]] = ("alpha", "dist_min", "dist_max")
    is_compiled: ClassVar[bool] = False
    moving_caution: ClassVar[str] = ""
    widest_cell_m: ClassVar[float] = math.inf

    def __post_init__(self) -> None:
        number(self.alpha, "alpha", 0, 10)
        number(self.dist_min, "dist_min", 0.001, limits.MAX_COORDINATE_M)
        number(self.dist_max, "dist_max", 0.001, limits.MAX_COORDINATE_M)
        number(self.shadowing_db, "shadowing_db", 0, 30)
        checked_seed(self.seed)
        if self.dist_min > self.dist_max:
            raise InputError(
                f"dist_min ({self.dist_min:g} m) is above dist_max ({self.dist_max:g} m). "
                "Lower dist_min or raise dist_max."
            )

    @property
    def noise(self) -> float:
        """The default noise power, which equals the weight of a link of length `dist_max`."""
        return float(self.dist_max) ** -self.alpha

    def with_seed(self, seed: int) -> "SignalModel":
        return replace(self, seed=seed)

    def rate_noise(self, n_stations: int) -> float:
        return self.noise

    @property
    def summary(self) -> str:
        return f"the paper's: alpha {self.alpha:g}, range {self.dist_max:,g} m"

    @property
    def is_random(self) -> bool:
        return bool(self.shadowing_db)

    @property
    def reach_m(self) -> float:
        return self.dist_max

    @property
    def small_network(self) -> dict[str, Any]:
        return {}

    def misuse(self, n_stations: int) -> str:
        return ""

    def antenna_keywords(self, n_stations: int) -> dict[str, Floats]:
        return {}

    def path_gain(self, distance_m: Floats) -> Floats:
        """Return the weight of a link of each length, before shadowing."""
        gain = np.maximum(distance_m, self.dist_min) ** -float(self.alpha)
        return np.where(distance_m <= self.dist_max, gain, 0.0)

    def matrix(
        self,
        station_xy: ArrayLike,
        user_xy: ArrayLike,
        max_links: int = limits.MAX_LINKS,
        *,
        working: Flags | None = None,
        home_xy: Floats | None = None,
    ) -> sparse.csr_array:
        """Return W, stations x users. Time and memory grow with the links, not with stations times users."""
        stations, users = positions(station_xy, "station_xy"), positions(user_xy, "user_xy")
        limits.check_limit(len(stations), limits.MAX_STATIONS, "stations")
        limits.check_limit(len(users), limits.MAX_USERS, "users")
        shape = (len(stations), len(users))
        if 0 in shape:
            return sparse.csr_array(shape)
        station_tree, user_tree = KDTree(stations), KDTree(users)
        # The tree compares squared distances, which can lose a link at exactly dist_max. So search a little
        # further, and let path_gain apply the exact limit.
        reach = self.dist_max * (1 + 1e-9)
        if shape[0] * shape[1] > max_links:
            links = station_tree.count_neighbors(user_tree, reach)
            limits.check_limit(links, max_links, "links", "Lower dist_max, or use fewer points.")
        pairs = station_tree.sparse_distance_matrix(user_tree, reach, output_type="ndarray")
        rows, columns = pairs["i"].astype(np.int32), pairs["j"].astype(np.int32)
        del pairs
        gain = self.path_gain(
            np.hypot(stations[rows, 0] - users[columns, 0], stations[rows, 1] - users[columns, 1])
        )
        if self.shadowing_db:
            cells = np.floor(users / SHADOW_CELL_M)
            bits = scramble(
                place_keys(stations, self.seed)[rows] ^ place_keys(cells, ~int(self.seed))[columns]
            )
            gain *= 10 ** (self.shadowing_db / 10 * ndtri(((bits >> np.uint64(12)) + 0.5) / 2**52))
        if working is not None:
            gain *= working[rows]
        W = sparse.csr_array((gain, (rows, columns)), shape=shape)
        W.eliminate_zeros()
        return W


def signal_matrix(
    station_xy: ArrayLike,
    user_xy: ArrayLike,
    alpha: float = SignalModel.alpha,
    dist_min: float = SignalModel.dist_min,
    dist_max: float = SignalModel.dist_max,
    *,
    shadowing_db: float = SignalModel.shadowing_db,
    seed: int = SignalModel.seed,
) -> sparse.csr_array:
    """Compute the signal matrix W under the paper's model.

    A link of length d has the weight max(d, dist_min)^-alpha up to dist_max, and 0 beyond.

    Parameters
    ----------
    station_xy, user_xy : arrays of shape (n, 2)
        Positions in metres.
    alpha : float
        The path-loss exponent.
    dist_min, dist_max : float
        The near limit and the range, in metres.
    shadowing_db : float
        The standard deviation of log-normal shadowing.
    seed : int
        The seed of the shadowing.

    Returns
    -------
    scipy.sparse.csr_array, stations x users
        Linear power.

    Examples
    --------
    >>> signal_matrix([(0, 0)], [(10, 0), (300, 0)]).toarray().round(3).tolist()
    [[0.01, 0.0]]
    """
    return SignalModel(alpha, dist_min, dist_max, shadowing_db, seed).matrix(station_xy, user_xy)
