"""The clustering methods, by name."""

from cellclust_core.methods import dot_product, geographic, refined, spectral
from cellclust_core.methods.base import Method

METHODS: dict[str, Method] = {
    "dot-product": Method("Dot-product", dot_product.prepare, honours_cap=True),
    "spectral": Method("Spectral", spectral.prepare, uses_restarts=True),
    "refined": Method("Refined", refined.prepare, honours_cap=True, always_serves=True),
    "geographic": Method("Geographic", geographic.prepare, uses_restarts=True, needs_positions=True),
}
