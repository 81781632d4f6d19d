"""From a list of sites to a plan worth believing, and a word of warning where a result is not."""
