"""The methods that whoever starts the server adds to its lists."""

import os

VARIABLE = "CELLCLUST_METHODS"


def offer_methods(*named: str) -> None:
    """Those `named`, and those in the environment, each as FILE.py:FUNCTION."""
    for words in (*named, *os.environ.get(VARIABLE, "").split(",")):
        if words.strip():
            # These are slow to import, and most servers have no such method.
            from cellclust_core.methods.custom import MethodFile
            from cellclust_core.settings import offer

            offer(MethodFile.read(words.strip()))
