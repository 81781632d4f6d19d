"""Bringing files into the app: the Data page's parts, and the short way in on Compare."""
