"""Escaping of untrusted text, so that Streamlit shows it safely."""

import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit turns these patterns into links, emoji and icons even if they are escaped with backslashes.
_TRIGGERS = re.compile(r"(?<=:)(?=\S)|(?=@)|(?<=www)(?=\.)", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """Escape `text` so that a Streamlit element that reads Markdown shows it as typed."""
    return _PUNCTUATION.sub(r"\\\g<0>", _TRIGGERS.sub(_WORD_JOINER, " ".join(str(text).split())))
