"""Opening a user's file, whatever it is packed and encoded in, and refusing what is no table."""

import codecs
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Literal

from pyranometer.errors import PyranometerError

LARGEST_BYTES = 1 << 30  # unpacked; ten years of minutes with a dozen columns take half of it
MOST_ROWS = 12_000_000

_HEAD_BYTES = 1 << 20
_LONGEST_LINE = 100_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAVE_AS = "Save the table as CSV or .xlsx."


class FileError(PyranometerError):
    """Trouble with a file's content. The reader puts the file's name in front."""


def too_large() -> FileError:
    return FileError(
        f"it is over the limit of {LARGEST_BYTES >> 30} GiB unpacked, or {MOST_ROWS:,} rows. "
        "Split it into years."
    )


@contextmanager
def blamed_on(path: Path) -> Iterator[None]:
    """Turns whatever goes wrong with a file into one line that names it."""
    try:
        yield
    except FileError as error:
        raise PyranometerError(f"{path}: {error}") from error
    except (gzip.BadGzipFile, EOFError, zlib.error, zipfile.BadZipFile) as error:
        raise PyranometerError(
            f"{path}: it is damaged or cut short ({error}). Copy or download it again."
        ) from error
    except OSError as error:
        raise PyranometerError(
            f"{path}: {error.strerror or error}. Check the name and its permissions."
        ) from error


def kind_of(path: Path) -> Literal["text", "xlsx", "parquet"]:
    if path.is_dir():
        raise FileError("it is a folder. Name a file in it.")
    with path.open("rb") as file:
        magic = file.read(8)
    if _is_too_large(path, magic):
        raise too_large()
    if magic.startswith(b"\xd0\xcf\x11\xe0"):
        raise FileError(f"it is an old .xls workbook, or one with a password. {_SAVE_AS}")
    return "xlsx" if magic.startswith(b"PK\x03\x04") else "parquet" if magic.startswith(b"PAR1") else "text"


def text_lines(path: Path, encoding: str | None) -> Iterator[str]:
    """Lines with their ends, however those are spelled."""
    with _open_bytes(path) as file:
        encoding = encoding or _detect_encoding(file.read(_HEAD_BYTES))
        file.seek(0)
        try:
            text = io.TextIOWrapper(file, encoding, errors="replace")
        except LookupError:
            raise FileError(f"there is no encoding {encoding!r}. Give one such as cp1251.") from None
        while line := text.readline(_LONGEST_LINE):
            if len(line) == _LONGEST_LINE:
                raise FileError(
                    f"it has a line of over {_LONGEST_LINE:,} characters, so it is no table. {_SAVE_AS}"
                )
            yield line


def _open_bytes(path: Path) -> IO[bytes]:
    with path.open("rb") as file:
        is_packed = file.read(2) == b"\x1f\x8b"
    return gzip.open(path) if is_packed else path.open("rb")  # type: ignore[return-value]


def _is_too_large(path: Path, magic: bytes) -> bool:
    if magic.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(path) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise FileError(
                    f"it is a zip archive or a document, not an .xlsx workbook. Unpack it first. {_SAVE_AS}"
                )
            return sum(member.file_size for member in archive.infolist()) > LARGEST_BYTES
    if path.stat().st_size > LARGEST_BYTES:
        return True
    # Counted, as gzip's own note of the size wraps at 4 GiB and covers one member only.
    size = line_feeds = returns = 0
    with _open_bytes(path) as file:
        while piece := file.read(1 << 24):
            size, line_feeds, returns = (
                size + len(piece),
                line_feeds + piece.count(b"\n"),
                returns + piece.count(b"\r"),
            )
            if size > LARGEST_BYTES or max(line_feeds, returns) > MOST_ROWS:
                return True
    return False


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
