"""Dot-product clustering: the paper's Algorithms 1 and 2."""

from scipy import sparse

from cellclust_core.arrays import Ints
from cellclust_core.methods.assignment import assign_users
from cellclust_core.methods.base import Cutter, Options
from cellclust_core.methods.merge_tree import merge_tree


def prepare(W: sparse.csr_array, fewest: int, most: int, options: Options) -> Cutter:
    tree = merge_tree(W, fewest)

    def cut(n_clusters: int) -> tuple[Ints, Ints]:
        station_labels = tree.cut(n_clusters)
        return station_labels, assign_users(W, station_labels)

    return cut
