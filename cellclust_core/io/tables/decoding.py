"""Detect the encoding of a text file, and convert it to UTF-8."""

import codecs
import re
from collections.abc import Iterator

from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import ChoiceError, Note, quoted
from cellclust_core.io.common.vocabulary import is_known

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp874"),
    *("gb18030", "big5", "cp932", "euc_jp", "cp949", "koi8_r", "cp850", "mac_roman"),
)
FORMATS = (
    "Cellclust reads CSV, Excel, Parquet, JSON, GeoJSON, GeoPackage, KML, zipped shapefiles, .mat, .npy "
    "and .npz."
)
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding=["']([\w.-]{1,40})""")
_BLOCK = 1 << 22
_SAMPLE = 20_000
_CONTROLS = bytes([*range(1, 9), *range(14, 26)])


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("cellclust-western", _as_western)


def to_utf8(data: bytes, encoding: str | None, notes: list[Note]) -> bytes:
    """Convert `data` to valid UTF-8 without a byte-order mark or NULs.

    A missing `encoding` is detected.
    """
    encoding = encoding or _wide_encoding(data)
    if encoding:
        data = _recoded(data, encoding)
    head = data[:_SAMPLE]
    if len(head) - len(head.translate(None, _CONTROLS)) > len(head) / 50 + 1:
        raise InputError(f"This is not a text file. {FORMATS}")
    if not encoding and (start := _first_fault(data)) is not None:
        declared = _XML_ENCODING.match(data)
        name = declared[1].decode() if declared else ""
        if is_encoding(name) and not name.lower().startswith("utf"):
            data = _recoded(data, name)
        else:
            data = _from_code_page(data, start, notes)
    return data.removeprefix(codecs.BOM_UTF8).replace(b"\0", b"")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _blocks(data: bytes, encoding: str, errors: str = "strict") -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    for start in range(0, len(data), _BLOCK):
        yield decoder.decode(data[start : start + _BLOCK], start + _BLOCK >= len(data))


def is_encoding(name: str) -> bool:
    try:
        "a".encode(name)  # This fails for codecs that are not text encodings, such as zlib.
    except (LookupError, ValueError):
        return False
    # These are for domain names, and take quadratic time.
    return codecs.lookup(name).name not in ("punycode", "idna")


def _recoded(data: bytes, encoding: str, errors: str = "strict") -> bytes:
    if not is_encoding(encoding):
        raise ChoiceError(f"{quoted(encoding)} is not a known text encoding.", "encoding")
    try:
        return b"".join(block.encode() for block in _blocks(data, encoding, errors))
    except ValueError:
        raise ChoiceError(f"This file is not valid {encoding} text.", "encoding") from None


def _first_fault(data: bytes) -> int | None:
    """Return the approximate offset of the first byte that is not valid UTF-8, or None if all are valid."""
    done = 0
    try:
        for _ in () if data.isascii() else _blocks(data, "utf-8"):
            done += _BLOCK
    except UnicodeDecodeError as error:
        return done + error.start
    return None


def _from_code_page(data: bytes, fault: int, notes: list[Note]) -> bytes:
    lines = data[max(0, fault - _SAMPLE) : fault + _SAMPLE].splitlines()
    sample = (
        b"\n".join(lines[fault > _SAMPLE : -1 if fault + _SAMPLE < len(data) else None]) or data[fault:][:99]
    )
    as_utf8 = sample.decode("utf-8", "replace")
    faults = as_utf8.count("\ufffd")
    if data.startswith(codecs.BOM_UTF8) or sum(not letter.isascii() for letter in as_utf8) >= 2 * faults:
        encoding, errors, told = "utf-8", "cellclust-western", "UTF-8 with a few cp1252 letters"
    else:
        encoding = told = _code_page(sample, data[:_SAMPLE])
        errors = "replace"
    words = (word for word in re.split(r"[\s,;|\"]+", sample.decode(encoding, errors)) if not word.isascii())
    text = f"The file is not plain UTF-8. It was read as {told}, which gives {quoted(next(words, ''))}."
    notes.append(Note(text, ("encoding",)))
    return _recoded(data, encoding, errors)


def _code_page(sample: bytes, head: bytes) -> str:
    """Return the code page in which the header has the most known names, or else the likeliest one.

    The choice affects only names, never numbers.
    """
    cells = [cell for cell in re.split(rb"[\r\n,;\t\"]+", head)[:200] if not cell.isascii()]
    sense = {page: sum(is_known(cell.decode(page, "replace")) for cell in cells) for page in CODE_PAGES}
    best = [page for page in CODE_PAGES if sense[page] == max(sense.values())]
    runs = re.findall(rb"[\x80-\xff]+", sample)
    # Accented Latin letters occur one or two at a time among ASCII letters. Other scripts fill whole words.
    western = sum(len(run) for run in runs if len(run) > 2) < sum(map(len, runs)) / 4
    if len(best) == 1 or (western and "cp1252" in best and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", sample)):
        return best[0]
    from charset_normalizer import from_bytes

    words = b" ".join(cell for cell in re.split(rb"[\r\n,;\t]+", sample) if not cell.isascii())
    match = from_bytes(words, cp_isolation=best).best()
    return match.encoding if match else best[0]
