"""Decode files of each supported format into a table of text cells, or into an array of numbers."""
