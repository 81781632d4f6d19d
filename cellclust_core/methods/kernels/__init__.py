"""The algorithms from which the clustering methods are built, most of them compiled with numba."""
