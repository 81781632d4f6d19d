"""The custom methods that the server's operator adds to the lists of methods."""

import os

VARIABLE = "CELLCLUST_METHODS"


def offer_methods(*named: str) -> None:
    """Offer the methods in `named` and in CELLCLUST_METHODS, each given as FILE.py:FUNCTION."""
    for words in (*named, *os.environ.get(VARIABLE, "").split(",")):
        if words.strip():
            # These are slow to import, and most servers have no such method.
            from cellclust_core.methods.custom import MethodFile
            from cellclust_core.settings import offer

            offer(MethodFile.read(words.strip()))
