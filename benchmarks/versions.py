"""Checkouts of the current version of Cellclust and of another one, to measure both in one run."""

import argparse
import contextlib
import io
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from serving import ROOT

RELEASE = "f4d4aea"
NOW = "now"


def add_against(parser: argparse.ArgumentParser, default: str = RELEASE) -> None:
    parser.add_argument(
        "--against",
        default=default,
        metavar="VERSION",
        help="a git revision, the folder of a checkout, or 'none' (default: %(default)s)",
    )


@contextlib.contextmanager
def checkouts(against: str) -> Iterator[dict[str, Path]]:
    """Yield the folders of the other version and of this one, in that order, keyed by name.

    Python imports Cellclust from such a folder when it is run there.
    """
    if against == "none":
        yield {NOW: ROOT}
    elif Path(against, "cellclust_core").is_dir():
        yield {against: Path(against).resolve(), NOW: ROOT}
    else:
        words = ["git", "archive", "--format=zip", "--end-of-options", against]
        archive = subprocess.run(words, cwd=ROOT, capture_output=True)
        if archive.returncode:
            sys.exit(f"--against: {against} is neither a checkout of Cellclust nor a revision of this clone.")
        with tempfile.TemporaryDirectory() as folder:
            zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
            yield {against: Path(folder), NOW: ROOT}
