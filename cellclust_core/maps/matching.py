"""Recognise the same cluster under another label."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from cellclust_core.common.arrays import Ints


def match_labels(reference: Ints, labels: Ints) -> Ints:
    """`labels` renamed so that as many members as possible keep their label in `reference`.

    A cluster with no partner takes the lowest label that `reference` does not use. -1 stays -1.
    """
    count, known = int(labels.max(initial=-1)) + 1, int(reference.max(initial=-1)) + 1
    if count == 0:
        return labels.copy()
    both = (labels >= 0) & (reference >= 0)
    width = known + count
    cells, overlap = np.unique(labels[both].astype(np.int64) * width + reference[both], return_counts=True)
    # A private column of almost no worth lets each cluster stay unmatched.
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
