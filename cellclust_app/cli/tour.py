"""`cellclust tour`: write the guided tour, or a saved one, as one HTML file."""

import argparse
import sys
from pathlib import Path

from threadpoolctl import threadpool_limits

from cellclust.report import files
from cellclust.tour.intro import intro
from cellclust.tour.scene import Scene
from cellclust.tour.tour_file import MOST_BYTES, load_tour
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import counted
from cellclust_core.io.common.atomic import write_file

_BAR_WIDTH = 30


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "tour", nargs="?", metavar="TOUR.json", help="a tour file from the app (default: the guided tour)"
    )
    parser.add_argument("--output", required=True, metavar="FILE.html", help="the file to write")


def run(args: argparse.Namespace) -> None:
    output = Path(args.output)
    if not output.parent.is_dir():
        raise InputError(f"Cannot write {output}: its folder does not exist.")
    scenes = intro() if args.tour is None else _read(Path(args.tour), output)
    bar = _ProgressBar()
    try:
        # The matrices are small, and several threads would only slow them down.
        with threadpool_limits(1):
            data = files.offline(scenes, bar.show)
    finally:
        bar.close()
    write_file(output, data)
    print(f"Wrote {output}: {counted(len(scenes), 'scene')}, {len(data) / 1e6:.1f} MB.")


def _read(path: Path, output: Path) -> list[Scene]:
    try:
        with path.open("rb") as file:
            data = file.read(2 * MOST_BYTES)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if output.exists() and output.samefile(path):
        raise InputError("--output names the tour file itself, which would be overwritten.")
    if not (scenes := load_tour(data)):
        raise InputError("This tour has no scenes.")
    return scenes


class _ProgressBar:
    """A progress bar on standard error, which is drawn only if that is a terminal."""

    def __init__(self) -> None:
        self._percent = -1

    def show(self, done: float) -> None:
        if sys.stderr.isatty() and int(100 * done) != self._percent:
            self._percent, filled = int(100 * done), "#" * int(_BAR_WIDTH * done)
            print(f"\r[{filled:<{_BAR_WIDTH}}] {self._percent}%", end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._percent >= 0:
            print(file=sys.stderr)
