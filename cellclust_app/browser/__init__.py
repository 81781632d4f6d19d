"""Draw figures in the browser, with one component of our own.

Streamlit's chart reports neither clicks on empty space nor drags, and loses its zoom when a figure changes.
"""

from cellclust_app.browser.component import mount, show_chart, show_map
from cellclust_app.browser.inbox import last_message, open_inbox
from cellclust_app.browser.player import Panel, film, show_player

__all__ = ["Panel", "film", "last_message", "mount", "open_inbox", "show_chart", "show_map", "show_player"]
