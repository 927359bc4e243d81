"""Delimited text files, as people save them, to rows of cells."""

import codecs
import csv
import io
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


def _decode(raw: bytes) -> str:
    encodings = [name for mark, name in _MARKS if raw.startswith(mark)]
    if not encodings and b"\0" in raw[:200]:
        encodings = ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    for encoding in encodings[:1] or ["utf-8-sig", "cp1252"]:
        try:
            return raw.decode(encoding).rstrip("\x1a")
        except UnicodeDecodeError:
            pass
    raise InputError("The file is not text in UTF-8, UTF-16 or Windows-1252. Save it as CSV in UTF-8.")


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
    lines = io.StringIO(_decode(raw), newline=None).readlines()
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
    return [(number, cells) for number, cells in rows if any(cells)]
