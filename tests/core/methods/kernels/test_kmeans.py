"""k-means, against scikit-learn's and against the clusters that shared links rely on."""

import zlib

import numpy as np
import pytest
from sklearn.cluster import KMeans, kmeans_plusplus
from threadpoolctl import threadpool_limits

from cellclust_core import random_network, signal_matrix, solve
from cellclust_core.methods.base import Options
from cellclust_core.methods.kernels import seeding
from cellclust_core.methods.kernels.kmeans import kmeans, settled


def starts(points, n_clusters, restarts, seed, progress=lambda done: None):
    return seeding.first_centres(points, n_clusters, restarts, np.random.RandomState(seed), progress).tolist()


@pytest.mark.parametrize("seed", range(10))
def test_k_means_starts_where_scikit_learn_would(seed):
    points, stream = np.random.default_rng(seed).normal(size=(300, 4)), np.random.RandomState(seed)
    expected = [kmeans_plusplus(points, 3 * seed + 1, random_state=stream)[1].tolist() for _ in range(3)]
    assert starts(points, 3 * seed + 1, 3, seed) == expected


def test_the_starts_are_the_same_with_little_memory_and_many_reports(monkeypatch):
    points, reports = np.random.default_rng(0).normal(size=(300, 8)), []
    expected = starts(points, 20, 7, 0)
    monkeypatch.setattr(seeding, "_MOST_PRODUCTS", 15_000)
    monkeypatch.setattr(seeding, "_WORK_A_CALL", 200_000)
    assert starts(points, 20, 7, 0, reports.append) == expected
    assert len(set(reports)) > 7 and reports == sorted(reports) and reports[-1] < 1


@pytest.mark.parametrize("one_starts_empty", [False, True])
@pytest.mark.parametrize(("count", "width", "n_clusters"), [(40, 2, 15), (700, 6, 30), (5000, 2, 4)])
def test_the_rounds_end_where_scikit_learn_s_do(count, width, n_clusters, one_starts_empty):
    points = np.random.default_rng(count).normal(size=(count, width))
    centres = points[:n_clusters].copy()
    centres[1] += 100 * one_starts_empty
    expected = KMeans(n_clusters, init=centres, n_init=1).fit(points)
    labels, inertia = settled(points, centres, 1e-4 * points.var(axis=0).mean())
    assert labels.tolist() == expected.labels_.tolist()
    assert inertia == pytest.approx(expected.inertia_)


def test_coincident_points_stay_together_and_leave_fewer_clusters():
    labels = kmeans(np.repeat(np.random.default_rng(0).random((5, 2)), 3, axis=0), 9, Options())
    assert len(set(labels)) == 5 and (labels.reshape(5, 3) == labels[::3, None]).all()


def test_the_labels_are_the_same_on_any_number_of_threads():
    points, found = np.random.default_rng(0).normal(size=(1500, 60)), []
    for threads in (1, 2):
        with threadpool_limits(threads):
            found.append(kmeans(points, 60, Options(restarts=2)).tolist())
    assert found[0] == found[1]


@pytest.mark.parametrize(
    ("method", "layout", "size", "n_clusters", "seed", "checksum"),
    [
        ("spectral", "uniform", (100, 200), 20, 0, 3519022378),
        ("spectral", "uniform", (200, 500), 40, 1, 138760981),
        ("spectral", "uniform", (50, 200), 10, 2, 555993252),
        ("spectral", "hexagonal", (100, 200), 20, 3, 2778720083),
        ("spectral", "hotspots", (100, 200), 40, 4, 3925203215),
        ("spectral", "stadium", (100, 200), 5, 5, 22225118),
        ("geographic", "uniform", (100, 200), 20, 0, 3002820604),
        ("geographic", "uniform", (200, 500), 40, 1, 350354092),
        ("geographic", "highway", (50, 200), 10, 2, 612321995),
        ("geographic", "hotspots", (100, 200), 80, 3, 1101680545),
    ],
)
def test_a_seed_gives_the_first_release_s_clusters(method, layout, size, n_clusters, seed, checksum):
    station_xy, user_xy = random_network(*size, layout=layout, seed=seed)
    result = solve(signal_matrix(station_xy, user_xy), n_clusters, method, seed=seed, station_xy=station_xy)
    labels = [*result.station_labels.tolist(), *result.user_labels.tolist()]
    assert zlib.crc32(str(labels).encode()) == checksum
