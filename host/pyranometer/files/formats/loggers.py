"""What data loggers and their programs write."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice, zip_longest

from pyranometer.files.formats.opened_file import OpenedFile, columns_named
from pyranometer.files.statement import Statement
from pyranometer.files.tables.cells import Row
from pyranometer.files.tables.sources import SAMPLE_ROWS
from pyranometer.files.tables.table import FileTable, find_table

# The array's number, the year, the day of the year, and the time as HHMM.
_CAMPBELL_ARRAY_ROW = r"\d{1,3} (19|20)\d\d \d{1,3} \d{1,4} "


def read_campbell(opened: OpenedFile) -> FileTable | None:
    """Campbell Scientific's loggers: TOA5 tables, and the older arrays without a header."""
    if line := opened.line_of(r"TOA5\b"):
        # That line is about the logger. Names, units and the kind of processing follow it.
        return find_table(opened.source, line + 1).stating(Statement(name="Campbell TOA5", label="end"))
    if opened.request.kind == "series" and opened.line_of(_CAMPBELL_ARRAY_ROW) == 1:
        return _main_array(opened)
    return None


def _main_array(opened: OpenedFile) -> FileTable:
    """Such a file mixes tables, each known by the number that begins its rows."""
    source = opened.source
    counts = Counter(cells[0] for _, cells in islice(source.rows(), 100 * SAMPLE_ROWS) if len(cells) > 1)
    main = max(counts, key=counts.__getitem__, default="")
    if len(counts) > 1:
        opened.notes.understood.append(f"Rows dropped: those of other arrays than {main}")
    rows = source.changed(lambda rows: (row for row in rows if row[1][:1] == [main]))
    # Its program may be changed to store more values, and they are added at the end.
    table = find_table(rows)
    width = len(table.labels)
    table.source = rows.changed(lambda rows: ((line, cells[:width]) for line, cells in rows))
    return table.stating(Statement(name="Campbell array", label="end"))


def read_davis(opened: OpenedFile) -> FileTable | None:
    """Davis WeatherLink's exports, whose names are split over two rows and carry no units."""
    if opened.request.kind != "series" or opened.line_of(r"Date Time Out Temp Temp Hum\b") is None:
        return None
    table = find_table(opened.source)
    # "Solar Energy" and "Hi Solar Rad." are its total and its peak. Temperatures may be in °F.
    columns = columns_named(table, {"Solar Rad.": ("ghi", "W/m2")})
    return table.stating(Statement(name="Davis WeatherLink", label="end", columns=columns or None))


def read_hobo(opened: OpenedFile) -> FileTable | None:
    """Onset's HOBOware exports. The header of the times gives their zone."""
    if not opened.stated(r"(\(LGR S/N)", before=5):
        return None
    # Its last columns are events, such as "Host Connected", which a row without any leaves out.
    return find_table(opened.source).stating(
        Statement(name="HOBO", missing=(-888.88, -888.9), omits_last_cells=True)
    )


def read_smart_explorer(opened: OpenedFile) -> FileTable | None:
    """Kipp & Zonen's Smart Explorer, which begins each line with a tag that says what it holds."""
    if opened.line_of(r"\.data\.hdr\b") is None:
        return None
    return find_table(opened.source.changed(_smart_explorer_rows)).stating(Statement(name="Smart Explorer"))


def _smart_explorer_rows(rows: Iterator[Row]) -> Iterator[Row]:
    """The data, under names that begin with each sensor's channel."""
    channels: list[str] = []
    for line, (tag, *cells) in (row for row in rows if row[1]):
        if tag == ".data":
            yield line, cells
        elif tag == ".data.hdr" and cells[:1] == ["Channels"]:
            channels = ["", "", *cells[2:]]
        elif tag == ".data.hdr":
            pairs = zip_longest(channels[: len(cells)], cells, fillvalue="")
            yield line, [f"{channel} {name}".strip() for channel, name in pairs]
            channels = []
