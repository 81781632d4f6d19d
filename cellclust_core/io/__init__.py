"""Files in and out.

Reading goes one way: bytes -> a table of text cells, or an array (`tables`) -> positions or signals
(`positions`, `signals`) -> a network (`positions.assemble`). `reader` is the way in.
"""
