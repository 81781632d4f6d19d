"""From cells to points, and from points to a network."""
