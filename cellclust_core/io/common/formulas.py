"""Keep a spreadsheet from running an id as a formula."""

import re

_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")


def neutralised(text: str) -> str:
    """`text`, behind an apostrophe if it starts as a formula does."""
    return f"'{text}" if _FORMULA.match(text) else text


def restored(text: str) -> str:
    """The inverse of `neutralised`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
