"""Files in and out.

Reading goes one way: bytes (`unpack`) -> rows of text (`delimited`, `workbook`, `geojson`) -> a table with
named columns (`table`) -> positions or signals (`positions`, `signals`) -> a network (`assemble`).
"""
