"""Read the antennas, operators and bands from a list of sites, which is also called a sector sheet."""
