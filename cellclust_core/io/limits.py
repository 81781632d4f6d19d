"""Size limits of files, checked before memory is spent."""

from cellclust_core.errors import InputError

MB = 1_000_000


def check_size(n_bytes: int, limit: int, what: str) -> None:
    if n_bytes > limit:
        raise InputError(
            f"{what} is over the limit of {limit / MB:,.0f} MB. Keep only the rows and columns that you need."
        )


MAX_JSON_BYTES = 300 * MB
MAX_JSON_VALUES = 20_000_000
MAX_JSON_CONTAINERS = 3_000_000
MAX_JSON_DEPTH = 32
