"""Makers' formats that need more than the general reader: each is turned into an ordinary table."""

import io
import re
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from pyranometer.files.cells import Row
from pyranometer.files.opening import FileError

# KNMI's daily codes: our name, and the scale of the number in the file.
KNMI_COLUMNS = {
    "SQ": ("sunshine (h)", 0.1),
    "Q": ("global radiation (J/cm2)", 1.0),
    "TX": ("tmax_c", 0.1),
    "TN": ("tmin_c", 0.1),
    "UG": ("rh_pct", 1.0),
    "NG": ("cloud_oktas", 1.0),
}


def is_knmi(names: Sequence[str]) -> bool:
    return [name.upper() for name in names[:2]] == ["STN", "YYYYMMDD"]


def pvlib_reader(head: list[str]) -> Callable[[Iterator[str]], Any] | None:
    if head and re.match(r"\*[UC]0001", head[0]):
        return _read_bsrn
    if len(head) > 2 and re.search(r" m version \d", head[1]):
        return _read_surfrad
    return None


def without_tags(rows: Iterator[Row], sample: Sequence[Row]) -> Iterator[Row]:
    """Drops the rows that a logger's own markers set apart from the table."""
    first_cells = [cells[0].strip().lower() for _, cells in sample if cells]
    if ".data.hdr" in first_cells:
        return _smart_explorer(rows)
    if first_cells[:1] == ["toa5"]:
        return (row for row in rows if row[0] != sample[0][0])
    return rows


def _smart_explorer(rows: Iterator[Row]) -> Iterator[Row]:
    channels: list[str] = []
    for number, (tag, *cells) in ((number, cells) for number, cells in rows if cells):
        if tag == ".data":
            yield number, cells
        elif tag == ".data.hdr" and cells[:1] == ["Channels"]:
            channels = ["", "", *cells[2:]]
        elif tag == ".data.hdr":
            yield (
                number,
                [
                    f"{channel} {cell}".strip()
                    for channel, cell in zip(channels + [""] * len(cells), cells, strict=False)
                ],
            )
            channels = []


def _read_surfrad(lines: Iterator[str]) -> Any:
    from pvlib.iotools import read_surfrad

    # pvlib takes only a name, which it would download if it began with "ftp" or "http".
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "surfrad.dat"
        copy.write_text("".join(lines), encoding="ascii", errors="replace")
        frame = _guarded("SURFRAD", lambda: read_surfrad(str(copy))[0])
    frame["ghi"] = frame["ghi"].where(frame["ghi_flag"] != 1)
    return _tidy(frame, "SURFRAD", 0)


def _read_bsrn(lines: Iterator[str]) -> Any:
    from pvlib import iotools

    parse = getattr(iotools, "parse_bsrn", iotools.read_bsrn)
    frame = _guarded("BSRN", lambda: parse(io.StringIO("".join(lines)))[0])
    return _tidy(frame, "BSRN", 60)  # its stamps begin the minute


def _guarded(name: str, read: Callable[[], Any]) -> Any:
    try:
        return read()
    except (ValueError, KeyError, IndexError, TypeError) as error:
        raise FileError(
            f"it looks like a {name} file, but cannot be read as one ({error}). Download it again."
        ) from error


def _tidy(frame: Any, name: str, shift_s: int) -> Any:
    import pandas as pd

    table = pd.DataFrame({"time": frame.index + pd.Timedelta(seconds=shift_s)})
    for theirs, ours in (("ghi", "ghi_w_m2"), ("temp_air", "temp_c")):
        table[ours] = frame[theirs].to_numpy()
    table.attrs["format"] = f"{name}, read by pvlib"
    return table
