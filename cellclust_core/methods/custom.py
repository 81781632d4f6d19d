"""Someone's own method: a function of W and M, or a scikit-learn clusterer, perhaps from a file.

Only a flag, or the environment of whoever starts the server, names a file. Nothing that is read as data does.
"""

import functools
import hashlib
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

from cellclust_core.common.arrays import Ints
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
_DENSE_UP_TO = 20_000_000
"""Values. Not every clusterer takes a sparse matrix."""

OFFERED: dict[str, "MethodFile"] = {}
"""Those that a server offers beside ours, by name."""


@dataclass(frozen=True)
class MethodFile:
    """It carries the file's code, so that every worker runs the same, on any computer."""

    path: str
    attribute: str
    code: bytes = field(repr=False)

    @classmethod
    def read(cls, words: str) -> "MethodFile":
        """From FILE.py:FUNCTION. This runs the file."""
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
    sys.path.append(str(Path(path).parent))  # For the modules beside it.
    with _reported(f"{Path(path).name} could not be loaded", ""):
        exec(compile(code, path, "exec"), vars(module))
    return module


def is_method(method: object) -> bool:
    return callable(method) or hasattr(method, "fit_predict") or isinstance(method, MethodFile)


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
        frames = [
            frame for frame in traceback.extract_tb(error.__traceback__)[1:] if frame.filename != __file__
        ]
        where = f" in line {frames[0].lineno} of {Path(frames[0].filename).name}" if frames else ""
        cause = printable(f"{type(error).__name__}: {error}", 300).rstrip(". :")
        raise InputError(f"{what}{where}: {cause}. {advice}".strip()) from error


class MethodRun(NamedTuple):
    station_labels: Ints
    user_labels: Ints | None
    """None if the method labels only the stations."""
    seconds: float
    processor_seconds: float


def run_method(
    method: Any, W: sparse.csr_array, n_clusters: int, seed: int, progress: Progress | None = None
) -> MethodRun:
    """Run a user's method once, and time it.

    Such a method never reports progress, so a thread that runs it cannot be cancelled. With `progress`, the
    method must be a `MethodFile`. It then runs in a worker process, which is killed if `progress` raises.
    """
    work = functools.partial(_timed, method, W, n_clusters, seed)
    [run] = work(no_progress) if progress is None else in_reused_worker(work, progress)
    return run


def _timed(method: Any, W: sparse.csr_array, n_clusters: int, seed: int, _: Progress) -> Iterator[MethodRun]:
    work = method.load() if isinstance(method, MethodFile) else method
    stopwatch = Stopwatch()
    labels = _labels_from(work, name_of(method), W, n_clusters, seed)
    yield MethodRun(*labels, *stopwatch.read())


def _labels_from(
    work: Any, name: str, W: sparse.csr_array, n_clusters: int, seed: int
) -> tuple[Ints, Ints | None]:
    if hasattr(work, "fit_predict"):
        with _reported(f"{name} failed", "A clusterer is fitted to a row for each station."):
            found: Any = _fitted(work, W, n_clusters, seed)
    else:
        with _reported(f"{name} failed", _WANTED):
            found = work(W.copy(), n_clusters)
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


def _fitted(clusterer: Any, W: sparse.csr_array, n_clusters: int, seed: int) -> Ints:
    """Its samples are the rows of W at length 1, so that near means similar in the paper's sense."""
    from sklearn.base import clone
    from sklearn.preprocessing import normalize

    clusterer = clusterer() if isinstance(clusterer, type) else clone(clusterer, safe=False)
    given = clusterer.get_params() if hasattr(clusterer, "get_params") else {}
    for key, value in given.items():
        if key.endswith("n_clusters") and value is not None:
            clusterer.set_params(**{key: n_clusters})
        elif key.endswith("random_state") and value is None:
            clusterer.set_params(**{key: seed})
    heard = np.flatnonzero(np.diff(W.indptr))
    samples = normalize(normalize(W[heard], "max"))
    if "precomputed" in (given.get("affinity"), given.get("metric")):
        similarity = (samples @ samples.T).toarray().clip(0, 1)
        np.fill_diagonal(similarity, 1)
        samples = 1 - similarity if given.get("metric") == "precomputed" else similarity
    elif len(heard) * W.shape[1] <= _DENSE_UP_TO:
        samples = samples.toarray()
    found = np.array(clusterer.fit_predict(samples))
    # What scikit-learn calls noise belongs to no cluster, but it is not switched off.
    found[found < 0] = found.max() + 1 + np.arange(np.count_nonzero(found < 0))
    labels = np.full(W.shape[0], -1)
    labels[heard] = found
    return labels
