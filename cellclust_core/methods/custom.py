"""Load and run a custom method: a function of W and M, or a scikit-learn clusterer.

A method may come from a Python file. Loading the file executes it, so only a command-line flag or the
server's environment may name one. Nothing that is read as data can do so.
"""

import functools
import hashlib
import inspect
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.clock import Stopwatch
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import printable
from cellclust_core.common.worker import Progress, in_reused_worker, no_progress
from cellclust_core.methods import METHODS, OWN
from cellclust_core.scoring.objective import checked_labels

_WANTED = (
    "A method is called with W (a sparse array of stations x users) and M. It returns a whole number for "
    "each station, or those and one for each user."
)
_FITTED = "A clusterer is fitted to a row for each station."

OFFERED: dict[str, "MethodFile"] = {}
"""The custom methods that the server offers beside the built-in ones, by name."""


@dataclass(frozen=True)
class MethodFile:
    """A custom method that is defined in a Python file.

    It contains the file's code, so that every worker runs the same code, on any computer.
    """

    path: str
    attribute: str
    code: bytes = field(repr=False)

    @classmethod
    def read(cls, words: str) -> "MethodFile":
        """Load the method that `words` names as FILE.py:FUNCTION, which executes the file."""
        path, _, attribute = words.rpartition(":")
        if not path.endswith(".py") or not attribute.isidentifier():
            raise InputError(
                f"A method is one of {', '.join(METHODS)}, or FILE.py:FUNCTION, not {words!r:.80}."
            )
        try:
            found = cls(str(Path(path).absolute()), attribute, Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"Cannot read {printable(path, 200)}: {error.strerror or error}.") from None
        found.load()
        return found

    @property
    def name(self) -> str:
        return name_of(self)

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(self.code).hexdigest()[:12]

    def load(self) -> Any:
        module = _module(self.path, self.code, f"cellclust_method_{self.fingerprint}")
        if not is_method(found := getattr(module, self.attribute, None)):
            raise InputError(f"{Path(self.path).name} has no function or clusterer called {self.attribute}.")
        return found


@functools.cache
def _module(path: str, code: bytes, name: str) -> ModuleType:
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = path
    sys.path.append(str(Path(path).parent))  # Let it import the modules in its folder.
    with _reported(f"{Path(path).name} could not be loaded", ""):
        exec(compile(code, path, "exec"), vars(module))
    return module


def is_method(method: object) -> bool:
    return callable(method) or _is_clusterer(method) or isinstance(method, MethodFile)


def _is_clusterer(method: object) -> bool:
    # scikit-learn's co-clustering methods have no fit_predict.
    return hasattr(method, "fit_predict") or (hasattr(method, "fit") and hasattr(method, "get_params"))


def notes_on(method: Any) -> tuple[str, ...]:
    """Return a note if M cannot be passed to the method, and otherwise none."""
    work = method.load() if isinstance(method, MethodFile) else method
    if not _is_clusterer(work):
        return ()
    from cellclust_core.methods.clusterers import takes_m

    with _reported(f"{name_of(method)} failed", _FITTED):
        if takes_m(work):
            return ()
    return (
        f"M could not be passed to {name_of(method)}, which uses neither n_clusters nor n_components. "
        "It chose its own number of clusters.",
    )


def name_of(method: Any) -> str:
    method = method.func if isinstance(method, functools.partial) else method
    name = getattr(method, "__name__", type(method).__name__)
    name = method.attribute if isinstance(method, MethodFile) else name
    if not name.isidentifier():
        return "my-method"
    return f"my-{name}" if name.lower() in (*METHODS, OWN, "tie") else name


@contextmanager
def _reported(what: str, advice: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        ours = (__file__, str(Path(__file__).with_name("clusterers.py")))
        frames = [each for each in traceback.extract_tb(error.__traceback__)[1:] if each.filename not in ours]
        where = f" in line {frames[0].lineno} of {Path(frames[0].filename).name}" if frames else ""
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        cause = printable(f"{kind}{error}", 300).rstrip(". :")
        raise InputError(f"{what}{where}: {cause}. {advice}".strip()) from error


class MethodRun(NamedTuple):
    station_labels: Ints
    user_labels: Ints | None
    """The users' labels, or None if the method labels only the stations."""
    seconds: float
    processor_seconds: float


class Task(NamedTuple):
    """The input of a custom method."""

    W: sparse.csr_array
    n_clusters: int
    seed: int
    station_xy: Floats | None
    """The stations' positions, or None for measured signals."""


def run_method(method: Any, task: Task, progress: Progress | None = None) -> MethodRun:
    """Run a user's method once, and time it.

    Such a method never reports progress, so a thread that runs it cannot be cancelled. With `progress`, the
    method must be a `MethodFile`. It then runs in a worker process, which is killed if `progress` raises.
    """
    work = functools.partial(_timed, method, task)
    [run] = work(no_progress) if progress is None else in_reused_worker(work, progress)
    return run


def _timed(method: Any, task: Task, _: Progress) -> Iterator[MethodRun]:
    work, name = method.load() if isinstance(method, MethodFile) else method, name_of(method)
    if _is_clusterer(work):
        from cellclust_core.methods.clusterers import fitted_labels

        advice, call = _FITTED, functools.partial(fitted_labels, work, task.W, task.n_clusters, task.seed)
    else:
        keywords = _positions_for(work, name, task.station_xy)
        advice, call = _WANTED, functools.partial(work, task.W.copy(), task.n_clusters, **keywords)
    stopwatch = Stopwatch()
    with _reported(f"{name} failed", advice):
        found = call()
    yield MethodRun(*_validated_labels(found, name, task.W), *stopwatch.read())


def _positions_for(function: Any, name: str, station_xy: Floats | None) -> dict[str, Floats]:
    """Return the keyword `station_xy` if the function has such a parameter, without a value of its own."""
    try:
        parameter = inspect.signature(function).parameters.get("station_xy")
    except (TypeError, ValueError):  # Some compiled functions have no signature.
        return {}
    if parameter is None or not (parameter.default is None or parameter.default is parameter.empty):
        return {}
    if station_xy is None and parameter.default is parameter.empty:
        raise InputError(
            f"{name} needs the stations' positions (station_xy), and measured signals have none."
        )
    return {} if station_xy is None else {"station_xy": station_xy.copy()}


def _validated_labels(found: Any, name: str, W: sparse.csr_array) -> tuple[Ints, Ints | None]:
    if hasattr(found, "station_labels"):
        found = found.station_labels, found.user_labels
    both = isinstance(found, tuple | list) and len(found) == 2 and hasattr(found[0], "__len__")
    stations, users = found if both else (found, None)
    try:
        if stations is None:
            raise InputError("It returned None.")
        checked = checked_labels(W.shape, stations, np.full(W.shape[1], -1) if users is None else users)
    except (ValueError, TypeError) as error:
        raise InputError(f"The labels from {name} cannot be used. {error} {_WANTED}") from None
    return checked[0], None if users is None else checked[1]
