"""How work outlasts a page: as a link, or as a copy in the visitor's browser."""
