"""Matching of the clusters of one clustering to those of another."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from cellclust_core.common.arrays import Ints


def match_labels(reference: Ints, labels: Ints) -> Ints:
    """Rename `labels` so that as many members as possible have the same label as in `reference`.

    An unmatched cluster gets the lowest label that `reference` does not use. The label -1 is unchanged.
    """
    count, known = int(labels.max(initial=-1)) + 1, int(reference.max(initial=-1)) + 1
    if count == 0:
        return labels.copy()
    both = (labels >= 0) & (reference >= 0)
    width = known + count
    cells, overlap = np.unique(labels[both].astype(np.int64) * width + reference[both], return_counts=True)
    # Give each cluster its own extra column with a tiny weight, so that it can stay unmatched.
    cells = np.append(cells, np.arange(count) * (width + 1) + known)
    order = np.argsort(cells)
    rows, columns = np.divmod(cells[order], width)
    worth = np.append(overlap, np.full(count, 1 / (2 * count)))[order]
    starts = np.searchsorted(rows, np.arange(count + 1))
    choices = sparse.csr_array(
        (worth, columns.astype(np.int32), starts.astype(np.int32)), shape=(count, width)
    )
    names = min_weight_full_bipartite_matching(choices, maximize=True)[1].astype(np.int64)
    new = (names >= known) & (np.bincount(labels[labels >= 0], minlength=count) > 0)
    names[new] = np.flatnonzero(np.bincount(reference[reference >= 0], minlength=width) == 0)[: new.sum()]
    return np.where(labels >= 0, names[labels], -1)
