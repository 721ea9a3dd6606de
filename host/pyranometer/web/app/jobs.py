"""Work that a form asked for. It runs in the background, one job at a time, and can be taken back."""

import logging
import sqlite3
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from pyranometer.errors import PyranometerError
from pyranometer.failures import EXPECTED, explain
from pyranometer.web.app.uploads import Upload

_MAX_KEPT = 20  # a job may hold a whole file's contents

logger = logging.getLogger("pyranometer")


@dataclass(frozen=True)
class Undo:
    change: str  # completes "Undo …"
    run: Callable[[sqlite3.Connection], object]


@dataclass(frozen=True)
class Done:
    message: str = ""
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    undo: Undo | None = None
    address: str | None = None  # of the page to show next, if it is not the form's own
    proposal: Any = None  # what was worked out, and waits for the user's yes


@dataclass
class Job:
    title: str
    form: str  # the id of the card that it came from
    address: str  # of that card's page
    typed: Mapping[str, str] = field(default_factory=dict)
    upload: Upload = field(default_factory=Upload)
    number: int = 0
    step: str = ""
    share: float | None = None  # of the step that is done, where that is known
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    done: Done | None = None
    error: Exception | None = None
    finished: threading.Event = field(default_factory=threading.Event)

    def tell(self, message: str) -> None:
        self.notes.append(message)
        self.step, self.share = message, None

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def progress(self, title: str) -> Callable[[int, int], None]:
        def advance(done: int, total: int) -> None:
            self.step, self.share = title.format(total=total), done / total if total else None

        return advance

    @contextmanager
    def working(self, title: str) -> Iterator[None]:
        self.step, self.share = title, None
        yield


class Jobs:
    def __init__(self) -> None:
        self.undoable: list[tuple[int, Undo]] = []  # with their jobs' numbers, the latest last
        self._jobs: dict[int, Job] = {}
        self._numbers = count(1)
        self._worker = ThreadPoolExecutor(max_workers=1)

    def start(self, job: Job, work: Callable[[Job], Done]) -> None:
        job.number = next(self._numbers)
        self._jobs[job.number] = job
        self._jobs.pop(job.number - _MAX_KEPT, None)
        self._worker.submit(self._run, job, work)

    def find(self, number: int | None) -> Job | None:
        return self._jobs.get(number or 0)

    def undo(self, db: sqlite3.Connection, number: int | None) -> Undo:
        """Only the latest change can be taken back, as a later one may rest on an earlier."""
        if not self.undoable or self.undoable[-1][0] != number:
            raise PyranometerError("That is no longer the latest change, so nothing was undone.")
        undo = self.undoable[-1][1]
        try:
            undo.run(db)
        except PyranometerError:
            self.undoable.pop()  # overtaken by a command; it must not block the earlier ones for ever
            raise
        self.undoable.pop()
        return undo

    def close(self) -> None:
        """Waits for the job in hand, as it may be half way through flashing a board."""
        self._worker.shutdown(cancel_futures=True)

    def _run(self, job: Job, work: Callable[[Job], Done]) -> None:
        try:
            job.done = work(job)
            if job.done.undo:
                self.undoable.append((job.number, job.done.undo))
        except Exception as error:
            if not isinstance(error, EXPECTED):
                logger.exception("%s failed.", job.title)
            job.error = error
        finally:
            job.finished.set()


def in_words(error: Exception) -> str:
    if isinstance(error, EXPECTED):
        return explain(error)
    return f"This is a fault in the app ({error!r}). Please report it, with app.log from the data folder."
