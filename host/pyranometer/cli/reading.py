"""The options of every command that reads users' files, declared once."""

import inspect
from collections.abc import Callable
from enum import StrEnum
from functools import wraps
from typing import Annotated, Any

from typer import Option

from pyranometer.cli.output import note, warn
from pyranometer.contents import Series, Weather
from pyranometer.errors import PyranometerError
from pyranometer.files.options import REPEATABLE, WORDS, ReadOptions, flag_of
from pyranometer.files.questions import QuestionsError


def _text(name: str, metavar: str, description: str) -> Any:
    return Annotated[list[str] | None, Option(flag_of(name), metavar=metavar, help=description)]


def _choice(name: str, description: str) -> Any:
    words = StrEnum(name, WORDS[name])  # type: ignore[misc]
    return Annotated[list[words] | None, Option(metavar="|".join(WORDS[name]), help=description)]


# Each is a list, since the parser would keep the last of a repeated option and say nothing.
_OPTIONS: dict[str, Any] = {
    "timezone": _text("timezone", "ZONE", "Zone of times that state none: +01:00, Africa/Lagos."),
    "force_timezone": _text("force_timezone", "ZONE", "Zone of times that state a wrong one."),
    "column": _text("column", "NAME", "Column, by name or number from 1. Weather: sunshine=NAME."),
    "unit": _text("unit", "UNIT", "Its unit: W/m2, mV, MJ/m2. Weather: ghi=kWh/m2."),
    "scale": _text("scale", "N", "Multiply the values by this. Weather: sunshine=0.1."),
    "date_order": _choice("date_order", "Where the dates do not show it."),
    "label": _choice("label", "Which end of its interval a time marks. Default: end."),
    "time_columns": _text("time_columns", "COLUMNS", "Such as 1, or year=2,doy=3,clock=4."),
    "decimal": _choice("decimal", "Where 1,234 could be either."),
    "sheet": _text("sheet", "NAME", "Sheet of a workbook, or all; may be repeated."),
    "select": _text("select", "NAME", "Station or sensor, in a file with several."),
    "variable": _text("variable", "NAME", "What a weather file holds, if it does not say."),
    "encoding": _text("encoding", "NAME", "Code page, if names come out garbled."),
}


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command these options, and hands them to it as its argument `reading`."""

    @wraps(command)
    def with_options(**arguments: Any) -> None:
        given: dict[str, Any] = {}
        for name in _OPTIONS:
            if values := [str(value) for value in arguments.pop(name) or () if value]:
                given[name] = values if name in REPEATABLE else values[-1]
            if name not in REPEATABLE and len(set(values)) > 1:
                warn(f"{flag_of(name)} serves for all the files, so only the last was used: {values[-1]}.")
        try:
            command(reading=ReadOptions(**given), **arguments)
        except QuestionsError as error:
            if len(error.questions) == 1:
                raise
            lines = [f"{len(error.questions)} things are unclear.", *map(str, error.questions)]
            raise PyranometerError("\n  - ".join(lines)) from error

    own = [each for each in inspect.signature(command).parameters.values() if each.name != "reading"]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in _OPTIONS.items()
    ]
    with_options.__signature__ = inspect.Signature(own + added)  # type: ignore[attr-defined]
    with_options.__annotations__ = {each.name: each.annotation for each in own + added}
    return with_options


def tell_of(contents: Series | Weather, name: str = "") -> None:
    """Says how a file was read, so that a misreading cannot pass in silence."""
    for line in contents.understood:
        note(f"{name}: {line}" if name else line)
    warn(*contents.warnings)
