"""What the reader tells its user: how it read a file, what to check, and why it stopped."""

import gzip
import time
import zipfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from pyranometer.errors import PyranometerError
from pyranometer.files.options import REPEATABLE, ReadOptions, flag_of
from pyranometer.files.questions import Question, QuestionsError
from pyranometer.times import DAY_S, utc_datetime

_Result = TypeVar("_Result")

# The usual reason. Code that knows a better one gives it to `Notes.passed_over`.
_WHY_UNUSED = {
    "timezone": "its rows are days or months",
    "force_timezone": "its rows are days or months",
    "label": "its rows are days or months",
    "unit": "no such variable was read",
    "scale": "no such variable was read",
    "date_order": "its dates can be read in only one way",
    "decimal": "its numbers show their own decimal sign",
    "sheet": "it is not a workbook",
    "select": "none of its columns is named as the station's",
    "variable": "that is only for weather in one column with no name",
    "encoding": "it is not a text file",
}


class FileError(PyranometerError):
    """Trouble with a file's content. The reader puts the file's name in front."""


class UnclearError(FileError):
    """A question without whose answer the reader cannot go on."""

    def __init__(self, question: Question) -> None:
        super().__init__(f"{question.text} {question.advice}")
        self.question = question


@dataclass
class Notes:
    """What was understood of a file, what its user should check, and what they must answer.

    After adding to `questions`, the reader goes on with any answer, to find the other questions too.
    An option counts as dropped unless `used` is called for it, so none can be forgotten in silence.
    """

    understood: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    used_options: set[tuple[str, str]] = field(default_factory=set)
    why_unused: dict[str, str] = field(default_factory=dict)

    def used(self, option: str, item: str = "") -> None:
        """`item` says which value, of an option that may be repeated."""
        self.used_options.add((option, item))

    def passed_over(self, option: str, reason: str) -> None:
        self.why_unused[option] = reason

    def dropped(self, count: int, reason: str, warn: bool = False) -> None:
        if count:
            (self.warnings if warn else self.understood).append(f"Rows dropped: {count} {reason}")

    def extend(self, other: "Notes") -> None:
        self.understood += other.understood
        self.warnings += other.warnings
        self.questions += other.questions
        self.used_options |= other.used_options
        self.why_unused |= other.why_unused

    def check_not_future(self, last_s: float) -> None:
        if last_s > time.time() + DAY_S:
            self.warnings.append(
                f"Its dates run into the future, to {utc_datetime(last_s):%Y-%m-%d}. Unless it is a "
                "forecast, check the logger's clock, --date-order and --time-columns."
            )


def account_for(options: ReadOptions, notes: Sequence[Notes]) -> tuple[list[str], list[str]]:
    """A line on the options that some file used, and a warning of each that none did."""
    used = {each for note in notes for each in note.used_options}
    reasons = _WHY_UNUSED | {option: why for note in notes for option, why in note.why_unused.items()}
    followed, warnings = [], []
    for option, value in options.given():
        if (option, value if option in REPEATABLE else "") in used:
            followed.append(f"{flag_of(option)} {value}")
        else:
            why = reasons.get(option, "it does not apply to this file")
            warnings.append(f"{flag_of(option)} {value} was not used: {why}.")
    return [f"Options used: {', '.join(followed)}"] if followed else [], warnings


def attempt(name: str, notes: Notes, read: Callable[[], _Result]) -> _Result:
    """What `read` gives, or else one error that names the file: its open questions, or what went wrong."""
    try:
        result = read()
    except UnclearError as error:
        notes.questions.append(error.question)
    except FileError as error:
        if not notes.questions:  # or it may only follow from the answer that was assumed
            raise PyranometerError(f"{name}: {error}") from error
    except (gzip.BadGzipFile, EOFError, zlib.error, zipfile.BadZipFile) as error:
        raise PyranometerError(
            f"{name}: it is damaged or cut short ({error}). Copy or download it again."
        ) from error
    except OSError as error:
        raise PyranometerError(
            f"{name}: {error.strerror or error}. Check the name and its permissions."
        ) from error
    if notes.questions:
        # Several columns may raise one question, as on the decimal sign.
        distinct = {(each.option, each.choices): each for each in notes.questions}
        raise QuestionsError(replace(each, file_name=name) for each in distinct.values())
    return result
