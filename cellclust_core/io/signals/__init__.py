"""From cells to a measured signal matrix."""
