"""Reading and writing of files.

A file is read in three steps:

1. `tables` turns its bytes into a table of text cells, or into an array.
2. `positions` or `signals` interprets the table or the array.
3. `positions.assemble` turns positions into a network.

Start with `reader`, which runs the first two steps.
"""
