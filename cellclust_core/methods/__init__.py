"""The clustering methods. Each is a module here that defines `METHOD`, and has a line in `_MODULES`."""

from importlib import import_module

from cellclust_core.methods.base import Method, Traits

_MODULES = (
    "dot_product",
    "spectral",
    "refined",
    "geographic",
    "throughput",
    "k_means",
    "alone",
)

METHODS: dict[str, Method] = {
    module.replace("_", "-"): import_module(f"{__name__}.{module}").METHOD for module in _MODULES
}
"""By the name that `solve`, flags and links use."""

RIVAL = "k-means"
"""The k-means baseline, which every gain is compared with."""
ALONE = "alone"
"""The method without cooperation."""
OWN = "own"
"""In place of a method's name, for labels that were given."""


def traits_of(name: str) -> Traits:
    """Any name that is not ours is that of someone's function."""
    if name == OWN:
        # Clusters that someone has already are the simplest to keep.
        return Traits(
            "Your clustering", "from a file, or painted", complexity=-2, uses_m=False, pace="instant"
        )
    return METHODS.get(name) or Traits(name, "your method", complexity=len(METHODS))


def as_clustering(title: str) -> str:
    """Return the title as the subject of a sentence, such as "Spectral clustering"."""
    return title if "clustering" in title or title == METHODS[ALONE].title else f"{title} clustering"
