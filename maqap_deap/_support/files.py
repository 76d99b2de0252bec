"""Reading text as people save it, and writing files that are whole and safe to open."""

import codecs
import csv
import io
import json
import os
import re
import uuid
import warnings
import zlib
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Any

PLAN_FILE = "study.json"  # a folder that holds it is a study

_MARKS = {  # UTF-32 first: its little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ZEROS: dict[tuple[int, ...], str] = {
    (0, 1, 1, 1): "utf-32-le",
    (1, 1, 1, 0): "utf-32-be",
    (0, 1, 0, 1): "utf-16-le",
    (1, 0, 1, 0): "utf-16-be",
}
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)  # of Windows
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def read_text(
    path: Path, *, limit: int = -1, legacy: str | None = None, names: bool = False
) -> str:
    """The file, or its first `limit` bytes, as text.

    A file that is not in Unicode is read in the code page `legacy`, or by default in cp1252. If the
    file holds `names`, that default gives a warning, since the names could come out wrong.
    """
    try:
        with path.open("rb") as file:
            data = file.read(limit)
        encoding = _unicode_encoding(data) or legacy
        text = data.decode(encoding or "cp1252", errors="replace")
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from None
    except LookupError:
        raise ValueError(f"unknown encoding {legacy!r}") from None
    if names and not encoding:
        warnings.warn(
            f"{path} is read as cp1252; if names look wrong, give its encoding",
            stacklevel=2,
        )
    # Joined files have byte-order marks in the middle, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a byte-order mark, we look at where the zero bytes are. In UTF-16, for example, every
    # second byte of ASCII text is zero.
    head = data[:400]
    zeros = tuple(head[i::4].count(0) > len(head) / 8 for i in range(4))
    if zeros in _ZEROS:
        return _ZEROS[zeros]
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def safe_name(text: str) -> str:
    """The text as a file's name that every system accepts. If it had to be changed, a checksum
    follows, so that two texts do not get one name."""
    name = re.sub(r'[<>:"/\\|?*\0-\x1f]', "_", text).encode(errors="replace")[:80]
    safe = name.decode(errors="ignore").strip(" .")
    if _DEVICES.match(safe):
        safe = f"_{safe}"
    return text if text and safe == text else f"{safe}-{zlib.crc32(ascii(text).encode()):08x}"


def write_atomically(path: Path, content: bytes | str) -> None:
    """Leave either the whole new file or what was there before, whatever happens."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)


def write_beside_if_locked(path: Path, content: bytes | str) -> Path:
    """Write the file, or NAME-2 if that fails. Returns the path that was written.

    On Windows, a file cannot be replaced while Excel has it open.
    """
    try:
        write_atomically(path, content)
    except PermissionError:
        names = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
        locked, path = path, next(name for name in names if not name.exists())
        write_atomically(path, content)
        warnings.warn(f"{locked} is open in another program; the new one is {path}", stacklevel=2)
    return path


def write_json(path: Path, kind: str, version: int, content: dict[str, object]) -> None:
    document = {"format": kind, "version": version} | content
    write_atomically(path, json.dumps(document, indent=1, ensure_ascii=False) + "\n")


def read_json(path: Path, kind: str, version: int) -> dict[str, Any]:
    """What `write_json` stored, if it is of this kind and no newer than `version`."""
    try:
        document = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise ValueError(f"{path}, line {error.lineno}: damaged ({error.msg})") from None
    if not isinstance(document, dict) or document.get("format") != kind:
        raise ValueError(f"{path} is no {kind} file")
    check_version(path, document.get("version"), version)
    return document


def check_version(source: Path | str, found: object, newest: int) -> None:
    if found not in range(1, newest + 1):
        raise ValueError(
            f"{source} has format version {found!r}, and this release reads up to {newest}; "
            "upgrade maqap-deap"
        )


def write_csv(path: Path, rows: Iterable[Iterable[object]]) -> None:
    write_atomically(path, csv_text(rows))


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """The rows as CSV. In a spreadsheet, no text becomes a formula, and accents show correctly."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_quote_formula, row) for row in rows)
    content = text.getvalue()
    return content if content.isascii() else "\ufeff" + content


def _quote_formula(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def unquote_formula(cell: str) -> str:
    """Undo what `write_csv` did to a name."""
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell


def workbook_of(title: str, rows: Iterable[Iterable[str]]) -> bytes:
    """One sheet, whose cells are all text: a name is never a formula, and 010 stays 010."""
    import openpyxl

    book, stream = openpyxl.Workbook(), io.BytesIO()
    page = book.active
    page.title, page.freeze_panes = title, "A2"
    for number, row in enumerate(rows, 1):
        for column, text in enumerate(row, 1):
            cell = page.cell(number, column, re.sub(r"[\0-\x08\x0b-\x1f]", " ", text))
            cell.data_type = "s"
            width = page.column_dimensions[cell.column_letter]
            width.width = min(max(width.width, len(text) + 2), 80)
    book.save(stream)
    return stream.getvalue()
