"""Delimited text files, as people save them, to rows of cells."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
from collections import Counter
from pathlib import Path

from nx_fixedmargins.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SNIFFED_LINES = 200
#: networkx's write_edgelist ends each line with a dictionary, whose commas delimit nothing.
_ATTRIBUTES = re.compile(r"[ \t,;|]\{('.*)?\}$")


def _decode(raw: bytes) -> str:
    encodings = [name for mark, name in _MARKS if raw.startswith(mark)]
    # Digits and delimiters put a zero in about every other byte of UTF-16.
    if not encodings and 8 * raw[:200].count(0) > len(raw[:200]):
        encodings = ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    try:
        return raw.decode(encodings[0] if encodings else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
    text = raw.decode("cp1252", "replace")
    partly_unicode = not raw.decode("utf-8", "ignore").isascii()
    if encodings or partly_unicode or "\ufffd" in text:
        raise InputError(f"Line {line} has bytes of an unknown or mixed encoding. Save the file in UTF-8.")
    warnings.warn(
        "The file is not in UTF-8, and was read as Windows-1252. If names look wrong, save it in UTF-8.",
        stacklevel=2,
    )
    return text


def _delimiter(lines: list[str]) -> str:
    """The mark that splits most lines into one number of cells; a space if none does."""

    def agreement(mark: str) -> int:
        widths = Counter(
            len(row) for row in csv.reader(lines, delimiter=mark, skipinitialspace=True) if len(row) > 1
        )
        return max(widths.values(), default=0)

    best = max("\t;,|", key=agreement)
    return best if 2 * agreement(best) >= len(lines) else " "


def read_rows(path: str | Path) -> list[tuple[int, list[str]]]:
    """Each row that holds something and is no comment, with its line number. Cells are trimmed text."""
    try:
        raw = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(f"{path} is a spreadsheet or an archive, not text. Save it as CSV.")
    text = unicodedata.normalize("NFC", _decode(raw).rstrip("\x1a"))
    if "\0" in text:
        raise InputError(f"{path} holds zero bytes, so it is damaged or not text. Save it as CSV in UTF-8.")
    lines = [_ATTRIBUTES.sub("", line) for line in io.StringIO(text, newline=None)]
    # A mark needs a space after it to begin a comment, so that a hashtag can name a node.
    lines = [
        "\n" if line.lstrip().startswith(("# ", "% ", "#\n", "%\n", "##", "sep=")) else line for line in lines
    ]
    try:
        mark = _delimiter([line for line in lines[:_SNIFFED_LINES] if line.strip()])
        reader = csv.reader((line.lstrip(" ") for line in lines), delimiter=mark, skipinitialspace=True)
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"Cannot read {path} as CSV: {error}. Check its quotation marks.") from None
    if text.count('"') % 2 and any("\n" in cell for _, cells in rows for cell in cells):
        raise InputError(f"A quotation mark in {path} is never closed. Close it, or remove it.")
    return [(number, cells) for number, cells in rows if any(cells)]
