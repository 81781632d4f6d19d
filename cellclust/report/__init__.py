"""Exports of a comparison: the report, the offline file, pictures and the other downloads."""
