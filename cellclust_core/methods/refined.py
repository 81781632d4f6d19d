"""Refined clustering: dot-product's result, improved by a seeded search in which all M clusters serve users.

Moving stations and users among some clusters leaves every other cluster's term in tinf unchanged. A large
network is therefore searched in regions of neighbouring clusters. Each region is small enough for the
processor's cache, and the regions are drawn again for each pass. Each pass starts from the best clustering so
far. `kernels/search.py` describes the search within one region.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.weights import coarse
from cellclust_core.methods import dot_product
from cellclust_core.methods.base import Cutter, Method, Options
from cellclust_core.methods.kernels.assignment import renumbered
from cellclust_core.methods.kernels.moves import state_of
from cellclust_core.methods.kernels.search import search
from cellclust_core.methods.kernels.serving import all_serving
from cellclust_core.scoring.objective import terms_of

_REGION_CLUSTERS = 48
_REGION_LINKS = 500_000
_CLEARLY_LESS = 1 - 1e-8  # The margin is larger than any change that `coarse` can cause in a ratio.


@dataclass(frozen=True)
class _Effort:
    """The work budget of a search.

    Work is counted in links and clusters visited, not in seconds, so that a result does not depend on the
    machine.
    """

    work_per_link: int
    base_work: int
    """The fixed part of a large network's budget. A twentieth of `work_per_link` is added for each link."""
    passes: int

    def work(self, n_links: int) -> int:
        in_full = self.work_per_link * (n_links + 50)
        return min(in_full, self.base_work + in_full // 20)


_EFFORTS = {"quick": _Effort(2_500, 300_000_000, 2), "thorough": _Effort(70_000, 8_000_000_000, 6)}


def prepare(W: sparse.csr_array, fewest: int, most: int, options: Options) -> Cutter:
    start = dot_product.prepare(W, fewest, most, replace(options, progress=lambda _: options.progress(0.0)))
    # Normalise and round W, so that the search takes the same path whatever the unit of W is.
    unitless = sparse.csr_array((coarse(W.data / W.data.max()), W.indices, W.indptr), shape=W.shape)

    def cut(n_clusters: int) -> tuple[Ints, Ints]:
        options.progress(0.0)
        labels = np.concatenate(all_serving(unitless, *start(n_clusters)))
        for done in _improve(unitless, labels, n_clusters, options):
            options.progress(done)
        return renumbered(labels[: W.shape[0]], labels[W.shape[0] :])

    return cut


def _improve(W: sparse.csr_array, labels: Ints, n_clusters: int, options: Options) -> Iterator[float]:
    """Lower tinf by changing `labels` (stations, then users) in place. Yield the fraction that is done."""
    n_stations, effort = W.shape[0], _EFFORTS[options.effort]
    cap = int(min(options.max_stations or n_stations, n_stations))
    rng = np.random.default_rng(options.seed)
    degree = np.concatenate([W.sum(axis=1), W.sum(axis=0)])
    n_regions = max(-(-n_clusters // _REGION_CLUSTERS), min(W.nnz // _REGION_LINKS, n_clusters // 4))
    ratio = terms_of(W, labels[:n_stations], labels[n_stations:]).ratio
    for turn in range(effort.passes):
        if not ratio.any():
            return
        region_of = _regions(W, labels, n_clusters, n_regions, rng)
        node_region, found = region_of[labels], labels.copy()
        in_order = np.argsort(node_region, kind="stable")
        regions = np.split(in_order, np.cumsum(np.bincount(node_region))[:-1])
        for place, nodes in enumerate(regions):
            budget = 1 + effort.work(W.nnz) // (effort.passes * len(regions))
            for done in _search_region(W, degree, found, nodes, cap, budget, rng):
                yield (turn + (place + done) / len(regions)) / effort.passes
        # The search rounds the weakest links up, so judge its result by the original links.
        new_ratio = terms_of(W, found[:n_stations], found[n_stations:]).ratio
        better = np.bincount(region_of, new_ratio) < np.bincount(region_of, ratio) * _CLEARLY_LESS
        np.copyto(labels, found, where=better[node_region])
        ratio = np.where(better[region_of], new_ratio, ratio)


def _regions(
    W: sparse.csr_array, labels: Ints, n_clusters: int, n_regions: int, rng: np.random.Generator
) -> Ints:
    """Divide the clusters into regions, and return each cluster's region.

    A region starts from a random cluster, and repeatedly adds the cluster that has the most links to it.
    """
    if n_regions == 1:
        return np.zeros(n_clusters, np.int64)
    n_stations = W.shape[0]
    members = sparse.csr_array((np.ones(n_stations), (labels[:n_stations], np.arange(n_stations))))
    heard = (np.ones(W.nnz), labels[n_stations:].astype(np.int32)[W.indices], W.indptr)
    between = members @ sparse.csr_array(heard, shape=(n_stations, n_clusters))
    between = sparse.csr_array(between + between.T)
    region_of, chance = np.empty(n_clusters, np.int64), rng.random(n_clusters)
    for region, places in enumerate(np.array_split(np.arange(n_clusters), n_regions)):
        pull = chance.copy()
        for _ in places:
            cluster = np.argmax(pull)
            region_of[cluster], pull[cluster], chance[cluster] = region, -np.inf, -np.inf
            row = slice(between.indptr[cluster], between.indptr[cluster + 1])
            pull[between.indices[row]] += between.data[row]
    return region_of


def _search_region(
    W: sparse.csr_array,
    degree: Floats,
    labels: Ints,
    nodes: Ints,
    cap: int,
    budget: int,
    rng: np.random.Generator,
) -> Iterator[float]:
    stations, users = nodes[nodes < W.shape[0]], nodes[nodes >= W.shape[0]] - W.shape[0]
    part = W[stations][:, users]
    back = part.T.tocsr()
    clusters, local = np.unique(labels[nodes], return_inverse=True)
    state = state_of(
        np.concatenate([part.indptr[:-1], back.indptr + part.nnz]),
        np.concatenate([part.indices + len(stations), back.indices]),
        np.concatenate([part.data, back.data]),
        degree[nodes],
        local,
        len(stations),
        cap,
    )
    yield from search(state, rng, budget, local)
    labels[nodes] = clusters[local]


METHOD = Method(
    "Refined",
    "searches for the lowest tinf",
    prepare,
    complexity=4,
    uses_effort=True,
    honours_cap=True,
    always_serves=True,
)
