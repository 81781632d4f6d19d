"""Importing files into the app: the parts of the Data page, and the quick upload on Compare."""
