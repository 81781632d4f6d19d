from itertools import permutations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cellclust_core.maps.matching import match_labels


@given(st.lists(st.tuples(st.integers(-1, 3), st.integers(-1, 3)), min_size=1, max_size=20))
def test_it_only_renames_and_keeps_as_many_labels_as_can_be(pairs):
    reference, labels = np.array(pairs).T
    matched = match_labels(reference, labels)
    assert ((matched == -1) == (labels == -1)).all()
    assert len(set(zip(labels, matched, strict=True))) == len(set(labels)) == len(set(matched))
    most = max(
        ((np.array(names)[labels] == reference) & (labels >= 0)).sum() for names in permutations(range(4))
    )
    assert ((matched == reference) & (labels >= 0)).sum() == most


def test_a_new_cluster_takes_the_lowest_unused_label():
    assert match_labels(np.array([0, 0, 0, 2, 2]), np.array([2, 2, 0, 1, 1])).tolist() == [0, 0, 1, 2, 2]
