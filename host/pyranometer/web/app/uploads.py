"""Files that are dropped on a page, and the answers to the reader's questions about them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import mkdtemp
from typing import TypeVar

from werkzeug.datastructures import FileStorage
from werkzeug.utils import secure_filename

from pyranometer.errors import PyranometerError
from pyranometer.files.options import ReadOptions
from pyranometer.files.questions import Question, QuestionsError
from pyranometer.files.tables.opening import LARGEST_BYTES

MAX_REQUEST_BYTES = LARGEST_BYTES + (1 << 20)  # with room for the rest of the form
_MAX_NAME_LENGTH = 60

T = TypeVar("T")


@dataclass
class Upload:
    """It is kept between tries, as a browser cannot fill a file in again. Pasted text has no paths."""

    paths: list[Path] = field(default_factory=list)
    options: ReadOptions = field(default_factory=ReadOptions)  # with the answers so far
    questions: Sequence[Question] = ()  # that are still open

    def require_paths(self) -> list[Path]:
        if not self.paths:
            raise PyranometerError("No file was given. Choose one, or drop it on the box.")
        return self.paths

    def read(self, typed: Mapping[str, str], reader: Callable[[ReadOptions], T]) -> T:
        """Answers are kept once they have led to further questions. One that fails can be given again."""
        answers = [
            (question.option, answer)
            for at, question in enumerate(self.questions)
            if (answer := typed.get(f"other-{at}", "").strip() or typed.get(f"answer-{at}"))
        ]
        options = self.options.with_answers(answers)
        zone = typed.get("timezone", "").strip()
        try:
            return reader(replace(options, timezone=zone) if zone else options)
        except QuestionsError as error:
            self.options, self.questions = options, error.questions
            raise


def save_upload(files: Sequence[FileStorage], scratch: Path) -> Upload:
    """Each goes into a new folder of its own, under a name that has only letters, digits and `._-`."""
    scratch.mkdir(parents=True, exist_ok=True)
    paths = [Path(mkdtemp(dir=scratch)) / _plain_name(file.filename or "") for file in files]
    for file, path in zip(files, paths, strict=True):
        file.save(path)
    return Upload(paths)


def _plain_name(name: str) -> str:
    leaf = name.replace("\\", "/").rpartition("/")[2]
    stem, _, ending = leaf.rpartition(".") if "." in leaf else (leaf, "", "")
    plain_stem = secure_filename(stem)[:_MAX_NAME_LENGTH] or "file"
    return secure_filename(f"{plain_stem}.{ending[:10]}")
