"""Figures as plain Plotly dicts, which cost far less than Plotly's objects. `browser` puts them on a page."""
