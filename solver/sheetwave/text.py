"""Text files, in whatever encoding an editor, a spreadsheet or an instrument saved them."""

import codecs
import re
from pathlib import Path

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_UTF8 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
ZIP_MARK = b"PK\x03\x04"
_OLD_WORKBOOK_MARK = b"\xd0\xcf\x11\xe0"


def read_text(path: Path, most_bytes: int) -> str:
    """The file's text with plain line ends. Raises ValueError with the cause."""
    return decode_text(read_bytes(path, most_bytes))


def read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        if path.is_dir():
            raise ValueError("it is a folder; name a file")
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise ValueError(f"cannot read it: {error.strerror}") from None
    if len(data) > most_bytes:
        raise ValueError(f"it is larger than the limit of {most_bytes / 1e6:g} MB; shorten it")
    return data


def decode_text(data: bytes) -> str:
    if data.startswith((ZIP_MARK, _OLD_WORKBOOK_MARK)):
        raise ValueError("it is a workbook or an archive; save it as CSV or plain text")
    # Joined files carry a mark in the middle, and DOS ends a file with Ctrl-Z.
    text = _decoded(data).replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise ValueError("it is not a text file; save it as UTF-8 text")
    return re.sub(r"\r*\n|\r", "\n", text)


def _decoded(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data.count(0) > len(data) / 4:
        encoding = "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    if encoding is None:
        # Byte by byte, since a file may have passed through two editors. Windows code pages agree
        # on µ and °; any other misread sign is an unknown unit.
        return data.decode("utf-8", "surrogateescape").translate(_NOT_UTF8)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        raise ValueError(f"it is damaged {encoding} text; save it again as UTF-8") from None
