"""What a list of sites says beyond positions: antennas, operators and bands."""
