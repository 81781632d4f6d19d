"""Size limits of the library and the command line, checked before memory is spent."""

from cellclust_core.common.errors import InputError

MAX_STATIONS = 200_000
MAX_USERS = 2_000_000
MAX_LINKS = 40_000_000
MAX_STATION_PAIRS = 40_000_000
"""Pairs of stations that share a user: the non-zeros above the diagonal of W Wᵀ."""
MAX_WEIGHT = 1e300
"""Past this, a sum of links can overflow."""
MAX_WEIGHT_RATIO = 1e150
"""Strongest link over weakest. Past this, the product of two weak links underflows."""
MAX_COORDINATE_M = 1e9
MAX_SEED = 2**32 - 1


def check_limit(count: float, limit: int, what: str, advice: str = "") -> None:
    """Refuse `count` of `what` (a plural noun) when it is over `limit`."""
    if count > limit:
        raise InputError(f"Too many {what}: {count:,.0f}, and the limit is {limit:,}. {advice}".strip())
