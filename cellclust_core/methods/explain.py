"""The intermediate values of dot-product clustering, for explaining it on small networks.

W must be in the format that `signal_matrix` returns.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.weights import Graph
from cellclust_core.methods.kernels.assignment import assign_users
from cellclust_core.methods.kernels.merge_tree import merge_tree
from cellclust_core.scoring.clustering import Clustering
from cellclust_core.scoring.objective import ClusterTerms, terms_of


def links_of(W: sparse.csr_array, result: Clustering, cluster: int) -> tuple[Ints, Ints]:
    """Return the (station, user) pairs of the links inside a cluster, and of those that cross its border."""
    links = W.tocoo()
    pairs = np.column_stack([links.row, links.col])
    station_in, user_in = (
        result.station_labels[links.row] == cluster,
        result.user_labels[links.col] == cluster,
    )
    return pairs[station_in & user_in], pairs[station_in != user_in]


def similarities(W: sparse.csr_array) -> tuple[Floats, Floats, Floats]:
    """Return the similarity ρ and the dot product of every two stations, and the length of each row of W.

    ρ is NaN for a station that no user hears.
    """
    dots = (W @ W.T).toarray()
    lengths = np.sqrt(np.diag(dots))
    with np.errstate(invalid="ignore"):
        return dots / np.outer(lengths, lengths), dots, lengths


def cluster_similarities(W: sparse.csr_array, station_labels: Ints) -> Floats:
    """Return the similarity ρ of every two clusters. A cluster's row is the sum of its stations' rows."""
    heard = np.flatnonzero(station_labels >= 0)
    members = sparse.csr_array(
        (np.ones(len(heard)), (station_labels[heard], heard)), (station_labels.max() + 1, W.shape[0])
    )
    return similarities(members @ W)[0]


def pulls(W: sparse.csr_array, station_labels: Ints, user: int) -> tuple[Ints, Floats]:
    """Return the clusters that a user hears, strongest first, and the power from each."""
    column = W[:, [user]].tocoo()
    power = np.bincount(station_labels[column.row], column.data).astype(float)
    order = np.argsort(-power, kind="stable")[: np.count_nonzero(power)]
    return order, power[order]


def listening(W: sparse.csr_array, station_labels: Ints, cluster: int) -> tuple[int, int]:
    """Return the number of stations in a cluster, and the number of users of any cluster that they hear."""
    rows = W[station_labels == cluster]
    return rows.shape[0], len(np.unique(rows.indices))


@dataclass(frozen=True, eq=False)
class Stage:
    """The clustering after some merges, numbered as `solve` numbers it."""

    station_labels: Ints
    user_labels: Ints
    terms: ClusterTerms
    pair: tuple[int, int] | None
    """One station from each of the two clusters that have just merged, or None before the first merge."""
    similarity: float | None


def merge_stages(W: sparse.csr_array, n_clusters: int) -> list[Stage]:
    """Return the stage before any merge, and the stage after each merge down to `n_clusters` clusters."""
    graph = Graph.of(W)
    tree = merge_tree(graph.W, graph.check_clusters(n_clusters))
    stages = []
    for step, count in enumerate(range(len(graph.stations), n_clusters - 1, -1)):
        own = tree.cut(count)
        labels = graph.spread(own, assign_users(graph.W, own))
        pair = tuple(graph.stations[tree.pairs[step - 1]].tolist()) if step else None
        similarity = float(tree.similarity[step - 1]) if step else None
        stages.append(Stage(*labels, terms_of(graph.whole, *labels), pair, similarity))
    return stages


def tree_branches(stages: list[Stage]) -> list[Floats]:
    """Return the lines that draw the merge tree, as arrays of (merge number, row) points.

    There is a fork for each merge, followed by a straight line for each remaining cluster.
    """
    leaves = {station: [station] for station in np.flatnonzero(stages[0].station_labels >= 0).tolist()}
    pairs = [stage.pair for stage in stages if stage.pair]
    for kept, gone in pairs:
        leaves[kept] += leaves.pop(gone)
    tips = {station: (0.0, float(row)) for row, station in enumerate(np.concatenate(list(leaves.values())))}
    branches = []
    for step, (kept, gone) in enumerate(pairs, 1):
        one, other = tips[kept], tips.pop(gone)
        branches.append(np.array([one, (step, one[1]), (step, other[1]), other]))
        tips[kept] = (step, (one[1] + other[1]) / 2)
    return branches + [np.array([tip, (len(pairs), tip[1])]) for tip in tips.values()]
