"""Prevent a spreadsheet from running an id as a formula, whichever separator it splits the file on."""

import re

_SIGN = "[=+\\-@＝＋－＠]"
_AT_START = re.compile(rf"'*(?:[\t\r\n]|\s*{_SIGN})")
# Quotation marks protect a cell only from the separator that the file was written with.
_AFTER_SEPARATOR = r"[;,|\t\r\n](?:[^\S\t\r\n]|[\"'])*"
# If the file is split on spaces, the dash of "Hill - North" and the number of "Level -1" become cells. They
# are harmless, so they are not escaped.
_AFTER_SPACE, _HARMLESS = r" [\"']*", r"[-+@][\d.]*(?: |\Z)"
_INSIDE, _GUARDED = (
    re.compile(rf"({_AFTER_SEPARATOR}){guard}(?={_SIGN})|({_AFTER_SPACE}){guard}(?={_SIGN})(?!{_HARMLESS})")
    for guard in ("", "'")
)


def neutralised(text: str) -> str:
    """Return `text` with an apostrophe inserted wherever a formula could start."""
    text = _INSIDE.sub(r"\1\2'", text)
    return f"'{text}" if _AT_START.match(text) else text


def restored(text: str) -> str:
    """Remove the apostrophes that `neutralised` inserted."""
    if "'" not in text:
        return text
    return _GUARDED.sub(r"\1\2", text[1:] if text.startswith("'") and _AT_START.match(text) else text)
