"""Saving of a visitor's work beyond the page: as a link, or as a copy in the visitor's browser."""
