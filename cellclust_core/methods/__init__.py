"""The clustering methods. Each is a module here that defines `METHOD` and is listed in `_MODULES`."""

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
"""The built-in methods, by the name that `solve`, flags and links use."""

BASELINE = "k-means"
"""The name of the k-means baseline, with which every gain is compared."""
ALONE = "alone"
"""The name of the method without cooperation."""
OWN = "own"
"""The name that takes the place of a method's for clusters that a person supplied."""


def traits_of(name: str) -> Traits:
    """Return the traits of the method `name`. An unknown name is taken to be a custom method."""
    if name == OWN:
        # The complexity is lowest, because it is simplest to stay with the clusters that one already has.
        return Traits(
            "Your clustering", "from a file, or painted", complexity=-2, uses_m=False, pace="instant"
        )
    return METHODS.get(name) or Traits(name, "your method", complexity=len(METHODS))


def as_clustering(title: str) -> str:
    """Return the title as the subject of a sentence, such as "Spectral clustering"."""
    return title if "clustering" in title or title == METHODS[ALONE].title else f"{title} clustering"
