"""Find links in text that has passed through mail programs, forms and spreadsheets. Nothing is fetched."""

import re
from collections.abc import Iterator
from enum import IntEnum
from urllib.parse import parse_qsl, unquote

from cellclust.workspace.view import PAGE_VALUES
from cellclust_core.settings import SETTINGS

_ESCAPED_AMPERSAND = re.compile(r"&(amp;|#0*38;|#x26;)+", re.IGNORECASE)
_SPACE_IN_QUERY = re.compile(r" (?=&\w+=)|(?<=[&?]) (?=\w+=)")
_BETWEEN_LINKS = re.compile(r'[ <>"“”«»]|\]\(|[,;|(\[](?=https?://)')
_LINK = re.compile(r"https?://.|\?\w+=")
_ENCODED_LINK = re.compile(r"https?%3A%2F%2F", re.IGNORECASE)
_PROOFPOINT_2 = re.compile(r"urldefense[\w.]{1,30}/v2/url\?u=([^&]+)")
_PROOFPOINT_3 = re.compile(r"urldefense[\w.]{1,30}/v3/__(.+?)__;")
_PUNCTUATION = ".,;:!?)]}'’*`。"
_MOST_WRAPPERS = 5
_NAMES = frozenset((*SETTINGS, *PAGE_VALUES, "edits", "local", "labels"))


class LinkKind(IntEnum):
    """What a link leads to. A higher value is more likely to be a student's answer."""

    NONE = 0
    OTHER_SITE = 1
    CELLCLUST = 2
    ANSWER = 3


def link_kind(link: str) -> LinkKind:
    query = dict(_query(link))
    if "labels" in query or ("answer" in query and len(_NAMES & query.keys()) > len(query) / 2):
        return LinkKind.ANSWER
    return LinkKind.CELLCLUST if _NAMES & query.keys() else LinkKind.OTHER_SITE


def links_in(text: str) -> list[str]:
    """Return the distinct links in the text, without wrappers. Answers come first."""
    found = (_unwrapped(word) for word in _words(text) if _is_link(word))
    return sorted(dict.fromkeys(found), key=link_kind, reverse=True)


def without_links(text: str) -> str:
    return " ".join(word for word in _words(text) if not _is_link(word))


def _words(text: str) -> Iterator[str]:
    text = _ESCAPED_AMPERSAND.sub("&", " ".join(text.replace("\u200b", "").split()))
    return filter(None, _BETWEEN_LINKS.split(_SPACE_IN_QUERY.sub("", text)))


def _is_link(word: str) -> bool:
    return bool(_LINK.search(word) or _ENCODED_LINK.match(word))


def _query(link: str) -> list[tuple[str, str]]:
    return parse_qsl(link.partition("#")[0].rpartition("?")[2])


def _unwrapped(link: str) -> str:
    for _ in range(_MOST_WRAPPERS):
        link = _ESCAPED_AMPERSAND.sub("&", link).rstrip(_PUNCTUATION)
        if (target := _redirect_target(link)) is None:
            break
        link = target
    return link


def _redirect_target(link: str) -> str | None:
    """Return the link inside a redirect, such as those of Outlook's Safe Links, Google and Proofpoint."""
    if _ENCODED_LINK.match(link):
        return unquote(link)
    if found := _PROOFPOINT_3.search(link):
        return found[1]
    if found := _PROOFPOINT_2.search(link):
        return unquote(found[1].replace("-", "%").replace("_", "/"))
    if link_kind(link) == LinkKind.ANSWER:
        return None
    return next((value for _, value in _query(link) if "?" in value and _is_link(value)), None)
