"""Read a matrix of measured signals from a table or an array."""
