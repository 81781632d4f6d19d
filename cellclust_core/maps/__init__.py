"""Clusters as coloured areas, and where on Earth they lie."""
