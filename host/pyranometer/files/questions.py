"""What the reader asks where a file is ambiguous. They are data, for a page to show as well as a terminal."""

from collections.abc import Iterable
from dataclasses import dataclass

from pyranometer.errors import PyranometerError


@dataclass(frozen=True)
class Choice:
    label: str
    value: str  # for the question's option


@dataclass(frozen=True)
class Question:
    """`ReadOptions.with_answers([(question.option, choice.value)])` answers it."""

    text: str
    option: str  # a field of `ReadOptions`
    choices: tuple[Choice, ...]
    advice: str  # how to answer on the command line
    takes_other: bool = False  # an answer may also be typed
    file_name: str = ""

    def __str__(self) -> str:
        return f"{self.file_name}: {self.text} {self.advice}"


class QuestionsError(PyranometerError):
    """Everything that must be answered before the files can be read. An answer may raise a new question."""

    def __init__(self, questions: Iterable[Question]) -> None:
        self.questions = tuple(questions)
        super().__init__(self.questions)

    def __str__(self) -> str:
        if len(self.questions) == 1:
            return str(self.questions[0])
        numbered = (f"({number}) {question}" for number, question in enumerate(self.questions, start=1))
        return f"{len(self.questions)} things are unclear. {' '.join(numbered)}"


def choices_of(values: Iterable[str], prefix: str = "") -> tuple[Choice, ...]:
    """Choices that are labelled by their own values."""
    return tuple(Choice(value, prefix + value) for value in values)
