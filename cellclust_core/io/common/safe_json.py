"""Parse JSON after checking its size and its depth of nesting."""

import json
from typing import Any

import numpy as np

from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import check_limit
from cellclust_core.io.common import limits

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))


def _depths(data: bytes) -> np.ndarray:
    """Return the depth of nesting after each bracket that is not inside a string."""
    bare = data.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE)
    marks = np.frombuffer(bare, np.uint8)
    quotes = marks == ord('"')
    brackets = marks[~(np.logical_xor.accumulate(quotes) | quotes)]
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    return np.cumsum(np.where(opens, 1, -1))


def parse_json(data: bytes, **keywords: Any) -> Any:
    """Parse UTF-8 JSON within the size limits.

    `keywords` are passed to `json.loads`.
    """
    limits.check_size(len(data), limits.MAX_MARKUP_BYTES, "This JSON file")
    check_limit(data.count(b","), limits.MAX_RECORD_VALUES, "values in this JSON file")
    check_limit(data.count(b"[") + data.count(b"{"), limits.MAX_RECORDS, "JSON lists and objects")
    check_limit(int(_depths(data).max(initial=0)), limits.MAX_NESTING, "levels of nesting in this JSON file")
    try:
        return json.loads(data.decode("utf-8-sig"), **keywords)
    except json.JSONDecodeError as error:
        if _depths(data)[-1:].sum() > 0 and (
            "Unterminated" in error.msg or len(error.doc.rstrip()) - error.pos < 6
        ):
            raise InputError(
                f"This file is cut short, in line {error.lineno:,}. Save or copy it again."
            ) from None
        raise InputError(
            f"This is not valid JSON: {error.msg} (line {error.lineno}, column {error.colno})."
        ) from None
    except ValueError:
        raise InputError(
            "This is not valid JSON: it contains text or a number that cannot be read."
        ) from None
