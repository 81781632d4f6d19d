"""What all Matplotlib pictures share: one lock, fonts for names in any script, and the file's bytes."""

import functools
import io
import threading
import warnings
from contextlib import suppress
from typing import Any

from matplotlib import font_manager, rc_context
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

MISSING_FONT = (
    "Some names are shown as boxes, because the computer that drew this picture has no font for them.\n"
    "Install one there (Noto Sans CJK has Chinese, Japanese and Korean), or use the HTML file."
)
drawing = threading.Lock()
"""Matplotlib's fonts and settings are not safe to share between threads."""


def saved(figure: Figure, kind: str, **options: Any) -> bytes:
    """Return the figure as a file of this kind. The caller must have the lock `drawing`."""
    if not _find_fonts(figure):
        footnote = "\n".join(filter(None, (figure.get_supxlabel(), MISSING_FONT)))
        figure.supxlabel(footnote, x=0.01, ha="left", size=9, family=_families_for(footnote)[0])
        # The footnote replaces Matplotlib's warning for each character.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
            return _saved(figure, kind, options)
    return _saved(figure, kind, options)


def _saved(figure: Figure, kind: str, options: dict[str, Any]) -> bytes:
    file = io.BytesIO()
    # Many publishers refuse the Type 3 fonts that Matplotlib puts in a PDF by default.
    with rc_context({"pdf.fonttype": 42}):
        figure.savefig(file, format=kind, **options)
    return file.getvalue()


def _find_fonts(figure: Figure) -> bool:
    """Give each text the fonts that it needs, and tell whether all its characters were found."""
    complete = True
    for text in figure.findobj(Text):
        if not text.get_text().isascii():
            families, found = _families_for(text.get_text())
            if len(families) > len(text.get_fontfamily()):
                text.set(fontfamily=families, fontweight="normal")  # Many such fonts have no bold.
            complete &= found
    return complete


def _families_for(text: str) -> tuple[list[str], bool]:
    """Return the font families that `text` needs, and whether they have all its characters."""
    usual = font_manager.FontProperties()
    families, usual_font = list(usual.get_family()), font_manager.get_font(font_manager.findfont(usual))
    missing = {code for code in map(ord, text.replace("\n", "")) if not usual_font.get_char_index(code)}
    found = {_family_with(code) for code in missing}
    return families + sorted(filter(None, found)), None not in found


@functools.lru_cache(4096)
def _family_with(code: int) -> str | None:
    return next((font.family_name for font in _installed_fonts() if font.get_char_index(code)), None)


@functools.cache
def _installed_fonts() -> list[FT2Font]:
    """Return one font of each family on this computer, sans-serif ones first.

    Matplotlib's own list is cached on disk, and lacks any font that was installed later.
    """
    manager = font_manager.fontManager
    known, fonts = {entry.fname for entry in manager.ttflist}, {}
    for path in sorted(font_manager.findSystemFonts()):
        with suppress(OSError, RuntimeError):  # A damaged file, or a font that has only bitmaps.
            font = FT2Font(path)
            if font.scalable and "lastresort" not in font.family_name.replace(" ", "").lower():
                if path not in known:
                    manager.addfont(path)
                fonts[font.family_name] = font
    return sorted(fonts.values(), key=lambda font: "Sans" not in font.family_name)
