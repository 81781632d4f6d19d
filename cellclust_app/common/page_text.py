"""A page's heading and answer, in the type and the colours of Compare."""

from html import escape
from pathlib import Path

import streamlit as st

_STYLE = Path(__file__).parent / "assets" / "page_text.css"


def show_heading(title: str, explanation: str, key: str | None = None) -> None:
    """Show the heading, and load the style of the page's answer and warnings."""
    st.html(_STYLE)
    header = f"<h1>{escape(title)}</h1><p>{escape(explanation)}</p>"
    st.container(key=key).html(f'<header class="cc-page-header">{header}</header>')


def show_answer(headline: str, support: str = "") -> None:
    st.html(f'<p class="cc-verdict"><b>{escape(headline)}</b> {escape(support)}</p>')
