"""Bytes to text, whichever way an editor or a spreadsheet saved them."""

import codecs
import unicodedata
from functools import cache, lru_cache
from pathlib import Path

from surto.support.errors import InputError

MAX_TEXT_BYTES = 1_000_000  # of a config or a model file; real ones have a few thousand

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")  # Excel's CSV for Windows, MS-DOS and Macintosh
_PORTUGUESE = "áàâãçéêíóôõúüÁÂÃÇÉÊÍÓÔÕÚºª°\xa0"  # the code page that gives most of these is taken
_ASCII = bytes(range(128))


def detect_encoding(head: bytes) -> str:
    """The encoding of a file that starts with these bytes."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    as_utf8 = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    if "\ufffd" not in as_utf8 or not as_utf8.replace("\ufffd", "").isascii():
        return "utf-8"
    accents = head.translate(None, _ASCII)
    score = {page: sum(map(accents.decode(page, "replace").count, _PORTUGUESE)) for page in _CODE_PAGES}
    best = max(_CODE_PAGES, key=score.__getitem__)
    return best if score[best] > 1.2 * score["cp1252"] else "cp1252"


def decoder(encoding: str) -> codecs.IncrementalDecoder:
    """A decoder that reads stray bytes as Windows-1252: files get rows added by different programs."""
    try:
        "".encode(encoding)
        return codecs.getincrementaldecoder(encoding)("surto-windows")
    except LookupError:
        raise InputError(f"{encoding!r} is not a text encoding. Try utf-8, utf-16 or cp1252.") from None


def read_text(path: Path) -> str:
    """The text of a small file, such as a config, with plain line ends and composed accents."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_TEXT_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(content) > MAX_TEXT_BYTES:
        raise InputError(f"{path} is over 1 MB, the limit for a config or model file. Is it the right file?")
    text = decoder(detect_encoding(content)).decode(content, final=True)
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n").strip("\ufeff\x1a"))


@lru_cache(maxsize=1 << 15)  # each of 5,570 towns is looked up several times
def fold(text: str) -> str:
    """Lower-case words with no accents or punctuation, for comparing names as people write them."""
    return " ".join("".join(map(_folded, unicodedata.normalize("NFKD", text.casefold()))).split())


@cache
def _folded(character: str) -> str:
    return "" if unicodedata.category(character) in ("Mn", "Cf") else character if character.isalnum() else " "


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("surto-windows", _as_windows)
