"""Saving of a visitor's work outside the server: in the URL, or else in the browser's storage."""
