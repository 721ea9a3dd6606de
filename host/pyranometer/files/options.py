"""What a user can say about a file that the file does not say itself."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pyranometer.contents import Site
from pyranometer.errors import PyranometerError

if TYPE_CHECKING:
    from pyranometer.files.tables.sources import RowSource

REPEATABLE = ("column", "unit", "scale", "sheet", "variable")
WORDS = {
    "date_order": ("dmy", "mdy", "ymd", "ydm"),
    "label": ("start", "end"),
    "decimal": ("point", "comma"),
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The reading options of the command line, which docs/files.md describes.

    `column`, `unit` and `scale` hold one value for a series, and `VARIABLE=VALUE` items for weather.
    `sheet` is one name, or several.

    >>> options = pyranometer.ReadOptions(unit=["µV"], timezone="+01:00")
    >>> pyranometer.read_series("cmp3.csv", options).unit
    'V'
    """

    timezone: str | None = None
    force_timezone: str | None = None
    column: Sequence[str] = ()
    unit: Sequence[str] = ()
    scale: Sequence[str] = ()
    date_order: Literal["dmy", "mdy", "ymd", "ydm"] | None = None
    label: Literal["start", "end"] | None = None
    time_columns: str | None = None
    decimal: Literal["point", "comma"] | None = None
    sheet: str | Sequence[str] | None = None
    select: str | None = None
    variable: Sequence[str] = ()
    encoding: str | None = None

    def values_of(self, option: str) -> list[str]:
        value = getattr(self, option)
        return [] if not value else [str(value)] if isinstance(value, str) else list(value)

    def given(self) -> list[tuple[str, str]]:
        """Each option that is set, with each of its values."""
        return [(field.name, value) for field in fields(self) for value in self.values_of(field.name)]

    def with_answers(self, answers: Iterable[tuple[str, str]]) -> "ReadOptions":
        """These options, with an option set to a value for each answer to a `Question`."""
        options = self
        for option, value in answers:
            if option not in {field.name for field in fields(self)} or value not in WORDS.get(
                option, [value]
            ):
                raise PyranometerError(f"{value!r} is no answer for {option!r}. Choose one that is offered.")
            kept = options.values_of(option)
            if option in ("column", "unit", "scale"):  # a new answer on one variable replaces the old
                kept = [old for old in kept if old.rpartition("=")[0] != value.rpartition("=")[0]]
            change: dict[str, Any] = {option: (*kept, value) if option in REPEATABLE else value}
            options = replace(options, **change)
        return options

    def unused_without_file(self) -> list[str]:
        """The warning for a command that was given reading options, and no file to read."""
        flags = ", ".join(dict.fromkeys(flag_of(option) for option, _ in self.given()))
        return [f"No file was read, so these options were not used: {flags}."] if flags else []


def flag_of(option: str) -> str:
    return "--" + option.replace("_", "-")


@dataclass(frozen=True)
class ReadRequest:
    """Which file is to be read, how, as what, and for which place."""

    path: Path
    options: ReadOptions
    kind: Literal["series", "weather"]
    near: Site | None = None
    station_name: str | None = None
    source: "RowSource | None" = None  # its rows, if they are a sheet's or were pasted
