"""The geometry of maps: clusters as coloured areas, and their location on Earth."""
