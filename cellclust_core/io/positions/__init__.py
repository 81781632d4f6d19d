"""Read points from a table, and build a network from them."""
