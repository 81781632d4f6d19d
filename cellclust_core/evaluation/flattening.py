"""A flat picture of a spectral embedding, for the lesson."""

import numpy as np

from cellclust_core.common.arrays import Floats

_FEWEST_POINTS = 8
_NEIGHBOURS = 30


def flattened(embedding: Floats, xy: Floats) -> Floats:
    """Return a place in the unit square for each row of `embedding`, such that near rows stay near.

    The embedding has M dimensions. t-SNE flattens it, starting from the points' places on the map, `xy`, so
    that a group stays on its side of the picture.
    """
    from sklearn.manifold import TSNE  # It takes a second to import.

    if len(embedding) < _FEWEST_POINTS or np.ptp(embedding, axis=0).max() < 1e-9:
        flat = np.pad(embedding, ((0, 0), (0, 1)))[:, :2]
    else:
        start = 1e-4 * (xy - xy.mean(axis=0)) / (xy.std() or 1.0)
        perplexity = min(_NEIGHBOURS, (len(embedding) - 1) / 3)
        flat = TSNE(perplexity=perplexity, init=start, max_iter=400, random_state=0).fit_transform(embedding)
    middle = (flat.min(axis=0) + flat.max(axis=0)) / 2
    return 0.5 + (flat - middle).astype(float) / (np.ptp(flat, axis=0).max() or 1.0)
