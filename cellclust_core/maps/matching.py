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
    overlap = sparse.csr_array((np.ones(both.sum()), (labels[both], reference[both])), shape=(count, known))
    # A private column of almost no worth lets each cluster stay unmatched.
    choices = sparse.hstack([overlap, sparse.eye_array(count) / (2 * count)], format="csr")
    names = min_weight_full_bipartite_matching(choices, maximize=True)[1].astype(np.int64)
    new = (names >= known) & np.isin(np.arange(count), labels)
    names[new] = np.setdiff1d(np.arange(known + count), reference)[: new.sum()]
    return np.where(labels >= 0, names[labels], -1)
