"""Fit a scikit-learn clusterer to the stations.

Its samples are the rows of W scaled to length 1, so that two stations are near if they are similar in the
paper's sense. Importing scikit-learn is slow, so this module is imported only when a clusterer is used.
"""

from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import clone
from sklearn.cluster import SpectralCoclustering
from sklearn.neighbors import KNeighborsTransformer, RadiusNeighborsTransformer
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import FunctionTransformer, normalize

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.errors import InputError

MOST_DENSE_VALUES = 25_000_000
_DISTANCES = (
    ("metric", "precomputed"),
    ("dissimilarity", "precomputed"),
    ("affinity", "precomputed_nearest_neighbors"),
)
_SIMILARITIES = (("affinity", "precomputed"), ("kernel", "precomputed"))


def takes_m(clusterer: Any) -> bool:
    """Tell whether the clusterer has a parameter that sets its number of clusters."""
    return bool(_count_parameters(_last_step(_fresh(clusterer))))


def fitted_labels(
    clusterer: Any, W: sparse.csr_array, n_clusters: int, seed: int
) -> tuple[Ints, Ints | None]:
    """Return the stations' labels, and the users' labels if the clusterer finds those too."""
    clusterer = _configured(clusterer, n_clusters, seed)
    stations = np.flatnonzero(np.diff(W.indptr))
    if isinstance(clusterer, SpectralCoclustering):
        users = np.unique(W.indices)
        clusterer.fit(W[stations][:, users] / W.data.max())
        return (
            _spread(clusterer.row_labels_, stations, W.shape[0]),
            _spread(clusterer.column_labels_, users, W.shape[1]),
        )
    found = _fit_rows(_with_pairwise_input(clusterer), normalize(normalize(W[stations], "max")))
    # What scikit-learn calls noise belongs to no cluster, but it is not switched off.
    found[found < 0] = found.max() + 1 + np.arange(np.count_nonzero(found < 0))
    return _spread(found, stations, W.shape[0]), None


def _spread(found: Ints, places: Ints, size: int) -> Ints:
    labels = np.full(size, -1)
    labels[places] = found
    return labels


def _fresh(clusterer: Any) -> Any:
    return clusterer() if isinstance(clusterer, type) else clone(clusterer, safe=False)


def _parameters(estimator: Any) -> dict[str, Any]:
    return estimator.get_params() if hasattr(estimator, "get_params") else {}


def _steps(clusterer: Any) -> list[Any]:
    """Return the estimators of a pipeline in order, including those of nested pipelines."""
    if not isinstance(clusterer, Pipeline):
        return [] if clusterer in (None, "passthrough") else [clusterer]
    return [inner for _, step in clusterer.steps for inner in _steps(step)]


def _last_step(clusterer: Any) -> Any:
    return _steps(clusterer)[-1]


def _count_parameters(step: Any) -> list[str]:
    """Return the names of the parameters that M is passed to. A mixture model calls it `n_components`."""
    given = _parameters(step)
    names = [name for name in given if name.endswith("n_clusters")]
    if not names and "n_components" in given:
        return ["n_components"]
    return [name for name in names if given[name] is not None]


def _configured(clusterer: Any, n_clusters: int, seed: int) -> Any:
    clusterer = _fresh(clusterer)
    for name, value in _parameters(clusterer).items():
        if name.endswith("n_clusters") and value is not None:
            clusterer.set_params(**{name: n_clusters})
        elif name.endswith("random_state") and value is None:
            clusterer.set_params(**{name: seed})
    for name in _count_parameters(last := _last_step(clusterer)):
        last.set_params(**{name: n_clusters})
    return clusterer


def _with_pairwise_input(clusterer: Any) -> Any:
    """Put a step that computes distances or similarities before the first step that is `precomputed`."""
    steps = _steps(clusterer)
    for place, step in enumerate(steps):
        if (
            isinstance(step, KNeighborsTransformer | RadiusNeighborsTransformer)
            and step.metric != "precomputed"
        ):
            break  # It computes the distances for the next step.
        given = _parameters(step)
        distances = any(given.get(name) == value for name, value in _DISTANCES)
        if distances or any(given.get(name) == value for name, value in _SIMILARITIES):
            options = {"distances": distances, "may_be_pairwise": place > 0}
            steps.insert(place, FunctionTransformer(_pairwise, kw_args=options))
            return Pipeline([(f"step{number}", each) for number, each in enumerate(steps)])
    return clusterer


def _pairwise(rows: Any, distances: bool, may_be_pairwise: bool) -> Floats:
    """Return the rows' cosine similarities or distances, unless an earlier step has computed its own."""
    if (
        may_be_pairwise
        and rows.shape[0] == rows.shape[1]
        and abs(rows - rows.T).max() <= 1e-9 * abs(rows).max()
    ):
        return rows
    rows = normalize(rows)
    cosines = rows @ rows.T
    cosines = cosines.toarray() if sparse.issparse(cosines) else cosines
    np.fill_diagonal(cosines, 1)
    return 1 - cosines.clip(-1, 1) if distances else cosines.clip(0, 1)


def _fit_rows(clusterer: Any, rows: sparse.csr_array) -> Ints:
    if rows.shape[0] * rows.shape[1] <= MOST_DENSE_VALUES:
        return _fit(clusterer, rows.toarray())
    try:
        return _fit(clusterer, rows)
    except TypeError as error:
        if "dense" not in str(error):
            raise
    return _fit(clusterer, _compact(rows))


def _fit(clusterer: Any, samples: Any) -> Ints:
    if hasattr(clusterer, "fit_predict"):
        return np.array(clusterer.fit_predict(samples))
    clusterer.fit(samples)
    last = _last_step(clusterer)
    return np.array(last.row_labels_ if hasattr(last, "row_labels_") else last.labels_)


def _compact(rows: sparse.csr_array) -> Floats:
    """Rotate the rows into one dimension for each station. Euclidean distances and angles stay the same."""
    if rows.shape[0] ** 2 > MOST_DENSE_VALUES:
        raise InputError(
            f"it needs dense samples, which are made for up to {int(MOST_DENSE_VALUES**0.5):,} stations, and "
            f"this network has {rows.shape[0]:,}. Put TruncatedSVD before it in a Pipeline"
        )
    squares, directions = np.linalg.eigh((rows @ rows.T).toarray())
    return directions * np.sqrt(squares.clip(0))
