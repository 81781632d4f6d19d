"""Charts and maps, as plain dicts in Plotly's format.

Plain dicts are much cheaper to build than Plotly's figure objects. The JavaScript in `cellclust/web` draws
them.
"""
