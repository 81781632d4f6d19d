"""Spectral clustering of stations and users together. Its result may be invalid, and is never repaired."""

from scipy import sparse

from cellclust_core.common.arrays import Ints
from cellclust_core.methods.base import Cutter, Method, Options
from cellclust_core.methods.kernels.assignment import renumbered
from cellclust_core.methods.kernels.gram import products
from cellclust_core.methods.kernels.kmeans import kmeans
from cellclust_core.scoring.spectrum import spectrum


def prepare(W: sparse.csr_array, fewest: int, most: int, options: Options) -> Cutter:
    decomposition = spectrum(W, most)

    def cut(n_clusters: int) -> tuple[Ints, Ints]:
        labels = kmeans(decomposition.embedding(n_clusters), n_clusters, options)
        return renumbered(labels[: W.shape[0]], labels[W.shape[0] :])

    return cut


def longest_step(W: sparse.csr_array, n_clusters: int) -> float:
    """Estimate the seconds of the slowest step: the matrix product, the eigenvectors or one k-means run."""
    return max(products(W) / 5e8, W.shape[0] ** 3 / 5e9, sum(W.shape) * n_clusters**2 / 2e9)


METHOD = Method(
    "Spectral",
    "the usual method",
    prepare,
    complexity=3,
    uses_restarts=True,
    pace="slow",
    longest_step=longest_step,
)
