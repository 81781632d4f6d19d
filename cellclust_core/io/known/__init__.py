"""Data tables for the reader: the formats of known tools, the names of columns, and the 3GPP bands."""

import functools
import tomllib
from importlib.resources import files
from typing import Any


@functools.cache
def known(name: str) -> dict[str, Any]:
    return tomllib.loads((files(__name__) / f"{name}.toml").read_text(encoding="utf-8"))
