"""Throughput clustering: the highest sum of the logarithms of users' rates, at dot-product's price."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Ints
from cellclust_core.methods import dot_product
from cellclust_core.methods.base import Cutter, Method, Options
from cellclust_core.methods.kernels.assignment import renumbered
from cellclust_core.methods.kernels.rate_search import search
from cellclust_core.methods.kernels.rate_state import state_of
from cellclust_core.methods.kernels.rounding import coarse
from cellclust_core.scoring.rates import best_clusters, link_snr

_WORK = {"quick": 20_000, "thorough": 400_000}


def prepare(W: sparse.csr_array, fewest: int, most: int, options: Options) -> Cutter:
    start = dot_product.prepare(W, fewest, most, replace(options, progress=lambda _: options.progress(0.0)))
    snr = link_snr(W, options.noise)
    snr.data = coarse(snr.data)

    def judged(labels: Ints) -> tuple[float, Ints, Ints]:
        users, sinr = best_clusters(snr, labels, options.antennas)
        return float(np.log(np.log1p(sinr)).sum()), labels, users

    def cut(n_clusters: int) -> tuple[Ints, Ints]:
        options.progress(0.0)
        labels = start(n_clusters)[0]
        best, sizes = judged(labels), np.bincount(labels)
        if 1 < len(sizes) < len(labels):
            cap, found = int(sizes.max()), labels.copy()
            state = state_of(snr, labels, n_clusters, cap, options.antennas)
            budget = _WORK[options.effort] * min(W.nnz, 100_000, len(labels) ** 2)
            rng = np.random.default_rng(options.seed)
            for done in search(state, cap, int(sizes @ (sizes - 1)) // 2, budget, rng, found):
                options.progress(done)
            if (other := judged(found))[0] > best[0] + 1e-6:
                best = other
        return renumbered(best[1], best[2])

    return cut


METHOD = Method(
    "Throughput",
    "best data rates",
    prepare,
    uses_effort=True,
    uses_rates=True,
    honours_cap=True,
    fewer_because="It spends the same cooperation on fewer, more even clusters, which gives users more.",
    pace="slow",
)
