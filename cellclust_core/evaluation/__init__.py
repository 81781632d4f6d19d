"""Evaluation of a scenario into a scored result, shared by the app, the command line and the library."""
