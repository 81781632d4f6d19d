"""The clustering methods, by name."""

from cellclust_core.methods import dot_product, spectral
from cellclust_core.methods.base import Method

METHODS: dict[str, Method] = {
    "dot-product": Method("Dot-product", dot_product.prepare),
    "spectral": Method("Spectral", spectral.prepare, uses_restarts=True),
}
