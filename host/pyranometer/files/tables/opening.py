"""Opening a user's file, whatever it is packed and encoded in, and refusing what is no table."""

import codecs
import gzip
import io
import json
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, Literal, NamedTuple

from pyranometer.files.notes import FileError

LARGEST_BYTES = 1 << 30  # unpacked; ten years of minutes with a dozen columns take half of it
MAX_ROWS = 12_000_000
LONGEST_LINE = 100_000

_HEAD_BYTES = 1 << 20
_BLOCK_CHARACTERS = 1 << 20
_XLS = b"\xd0\xcf\x11\xe0"
_LARGEST_JSON_BYTES = 1 << 26  # it is parsed whole, in many times its size
_ZIP = b"PK\x03\x04"
_QUOTED_LINE = re.compile(r'^"((?:[^"\n]|"")*)"[,;]*$', re.MULTILINE)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAVE_AS = "Save the table as CSV or .xlsx."
_NOT_TABLES = {
    b"\x89HDF": "it is NetCDF or HDF, which is not read. Download it as CSV.",
    b"CDF\x01": "it is NetCDF, which is not read. Download it as CSV.",
    b"CDF\x02": "it is NetCDF, which is not read. Download it as CSV.",
}


class Container(NamedTuple):
    kind: Literal["text", "json", "parquet"]
    ends_abruptly: bool = False  # its last line has no line end


def too_large() -> FileError:
    return FileError(
        f"it is over the limit of {LARGEST_BYTES >> 30} GiB unpacked, or {MAX_ROWS:,} rows. "
        "Split it into years."
    )


def too_wide() -> FileError:
    return FileError(f"it has a line of over {LONGEST_LINE:,} characters, so it is no table. {_SAVE_AS}")


def workbook_kind(path: Path) -> Literal["xls", "xlsx"] | None:
    """None for any other file. One that is too large is refused before any of it is kept in memory."""
    if path.is_dir():
        raise FileError("it is a folder. Name a file in it.")
    magic = _magic(path)
    if path.stat().st_size > LARGEST_BYTES:
        raise too_large()
    if magic != _ZIP:
        return "xls" if magic == _XLS else None
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_BYTES:
            raise too_large()
        return "xlsx" if "xl/workbook.xml" in archive.namelist() else None


def inspect(path: Path, encoding: str | None) -> Container:
    """What kind of file it is, where it is no workbook."""
    magic = _magic(path)
    if magic in _NOT_TABLES:
        raise FileError(_NOT_TABLES[magic])
    if magic == b"PAR1":
        return Container("parquet")
    ends_abruptly = _last_byte(path) not in (b"\n", b"\r")
    with _open_text(path, encoding) as text:
        return Container("json" if re.match(r'\s*\[?\s*\{\s*"', text.read(2000)) else "text", ends_abruptly)


def parsed_json(path: Path, encoding: str | None) -> Any:
    with _open_text(path, encoding) as text:
        content = text.read(_LARGEST_JSON_BYTES)
    try:
        return json.loads(content)
    except (ValueError, RecursionError):
        raise FileError(
            f"it is JSON that is damaged, or over {_LARGEST_JSON_BYTES >> 20} MiB. Download it as CSV."
        ) from None


def text_lines(path: Path, encoding: str | None) -> Iterator[str]:
    """Lines with their ends, however those are spelled."""
    with _open_text(path, encoding) as text:
        is_quoted = _has_quoted_lines(text)
        while line := text.readline(LONGEST_LINE):
            if len(line) == LONGEST_LINE:
                raise too_wide()
            yield _unquoted(line) if is_quoted else line


def text_blocks(path: Path, encoding: str | None, first_line: int) -> Iterator[str]:
    """The text from that line on, in pieces of many whole lines."""
    with _open_text(path, encoding) as text:
        is_quoted = _has_quoted_lines(text)
        for _ in range(first_line - 1):
            text.readline()
        while block := text.read(_BLOCK_CHARACTERS):
            rest = text.readline(LONGEST_LINE)
            if len(rest) == LONGEST_LINE:
                raise too_wide()
            yield _unquoted(block + rest) if is_quoted else block + rest


def _has_quoted_lines(text: IO[str]) -> bool:
    """A spreadsheet that opened the file in one column saves each line of it as one quoted cell."""
    lines = text.read(LONGEST_LINE).split("\n")
    text.seek(0)
    with_digits = [line for line in lines if re.search(r"[0-9]", line)]
    # Comments are often quoted whole, so the rows at the end must be too.
    return all(
        sum(bool(_QUOTED_LINE.fullmatch(line)) for line in some) > 0.6 * len(some)
        for some in (with_digits, with_digits[-10:])
    )


def _unquoted(lines: str) -> str:
    return _QUOTED_LINE.sub(lambda match: match[1].replace('""', '"'), lines)


def packed_beside(path: Path, prefixes: tuple[str, ...]) -> str | None:
    """The start of a text that is in the same zip archive as the table, and whose name begins so."""
    if _magic(path) != _ZIP:
        return None
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if name.startswith(prefixes) and name.endswith(".txt"):
                with _open_member(archive, name) as member:
                    return member.read(_HEAD_BYTES).decode("cp1252", errors="replace")
    return None


def _magic(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4)


@contextmanager
def _open_text(path: Path, encoding: str | None) -> Iterator[IO[str]]:
    with _open_bytes(path) as file:
        encoding = encoding or _detect_encoding(file.read(_HEAD_BYTES))
        file.seek(0)
        try:
            text = io.TextIOWrapper(file, encoding, errors="replace")
        except LookupError:
            raise FileError(f"there is no encoding {encoding!r}. Give one such as cp1251.") from None
        try:
            yield text
        except UnicodeError:
            raise FileError(f"it is not in the encoding {encoding}. Check --encoding.") from None


@contextmanager
def _open_bytes(path: Path) -> Iterator[IO[bytes]]:
    magic = _magic(path)
    if magic == _ZIP:
        with zipfile.ZipFile(path) as archive, _open_member(archive, _table_in(archive)) as member:
            yield member
    else:
        with gzip.open(path) if magic.startswith(b"\x1f\x8b") else path.open("rb") as file:
            yield file  # type: ignore[misc]


def _table_in(archive: zipfile.ZipFile) -> str:
    names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
    # DWD packs its table with notes on the station, and a weather file for buildings comes with its kin.
    main = [name for name in names if name.startswith("produkt_") or name.endswith(".epw")]
    if len(main or names) != 1:
        raise FileError(f"it is a zip archive of several files, or a document. Unpack it first. {_SAVE_AS}")
    return (main or names)[0]


def _open_member(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    try:
        return archive.open(name)
    except (RuntimeError, NotImplementedError) as error:
        raise FileError(f"it cannot be unpacked here ({error}). Unpack it first.") from error


def _last_byte(path: Path) -> bytes:
    # The size is counted, as gzip's own note of it wraps at 4 GiB and covers one member only.
    size = line_feeds = returns = 0
    last = b""
    with _open_bytes(path) as file:
        while piece := file.read(1 << 22):
            size += len(piece)
            line_feeds += piece.count(b"\n")
            returns += piece.count(b"\r")
            if size > LARGEST_BYTES or max(line_feeds, returns) > MAX_ROWS:
                raise too_large()
            last = piece.rstrip(b"\0\x1a")[-1:] or last
    return last


def _detect_encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if not head.strip():
        raise FileError("it is empty. Check that it was saved or copied whole.")
    start = head[:2000]
    for encoding, high_bytes, low_bytes in (
        ("utf-16-le", start[1::2], start[::2]),
        ("utf-16-be", start[::2], start[1::2]),
    ):
        if high_bytes.count(0) > 0.8 * len(high_bytes) and low_bytes.count(0) < 0.1 * len(low_bytes):
            return encoding
    controls = sum(byte < 9 or 13 < byte < 26 for byte in start.rstrip(b"\0") or start)
    if controls > 0.02 * len(start) or head.startswith(b"%PDF"):
        raise FileError(f"it is a binary file, not a table. {_SAVE_AS}")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"  # digits are the same in every code page, so a wrong guess can only garble a name
    return "utf-8"
