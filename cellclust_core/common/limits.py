"""Size limits of the library and the command line, checked before memory is spent."""

from cellclust_core.common.errors import InputError

MAX_STATIONS = 200_000
MAX_USERS = 2_000_000
MAX_LINKS = 40_000_000
MAX_STATION_PAIRS = 40_000_000
"""The most pairs of stations that may share a user. They are the non-zeros above the diagonal of W Wᵀ."""
MAX_WEIGHT = 1e300
"""The largest allowed weight. With larger weights, a sum of links can overflow."""
MAX_WEIGHT_RATIO = 1e150
"""The largest allowed ratio of strongest to weakest link.

Above it, a product of two weak links underflows.
"""
MAX_COORDINATE_M = 1e9
MAX_SEED = 2**32 - 1


def check_limit(count: float, limit: int, what: str, advice: str = "") -> None:
    """Raise InputError if `count` is over `limit`. `what` is a plural noun that names the things counted."""
    if count > limit:
        raise InputError(f"Too many {what}: {count:,.0f}, and the limit is {limit:,}. {advice}".strip())
