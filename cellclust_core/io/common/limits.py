"""Size limits for files, which are checked before memory is allocated."""

from cellclust_core.common.errors import InputError

MB = 1_000_000

MAX_BYTES = 1000 * MB
"""Largest size of a file, packed or unpacked."""
MAX_APP_BYTES = 400 * MB
"""Largest size of an upload after unpacking.

It is lower because the app's visitors share one machine.
"""
MAX_WORKBOOK_BYTES = 200 * MB
MAX_PACKING_DEPTH = 2
MAX_ARCHIVE_MEMBERS = 2000
MAX_LINE_BYTES = 1 * MB
MAX_ROWS = 12_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 170_000_000
MAX_WORKBOOK_CELLS = 20_000_000
MAX_WORKBOOK_ELEMENTS = 400_000
"""Largest number of XML elements in memory at once: the elements of one row, or of the styles."""
MAX_MATRIX_CELLS = 40_000_000
MAX_MARKUP_BYTES = 300 * MB
"""Largest size of a JSON or KML file."""
MAX_RECORDS = 3_000_000
"""Largest number of JSON lists and objects, placemarks, shapes, or rows or texts in a workbook."""
MAX_RECORD_VALUES = 20_000_000
MAX_NESTING = 32

TRIM = "Keep only the rows and columns that you need."


def check_size(n_bytes: int, limit: int, what: str) -> None:
    if n_bytes > limit:
        raise InputError(f"{what} is over the limit of {limit / MB:,.0f} MB. {TRIM}")
