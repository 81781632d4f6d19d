"""Files in and out.

Reading goes one way: bytes -> a grid of text cells (`delimited`, `workbook`, `geojson`) -> a table with named
columns (`header`) -> positions or signals (`positions`, `signals`) -> a network (`assemble`). `reader` is the
way in.
"""
