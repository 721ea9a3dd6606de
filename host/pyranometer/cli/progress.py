"""A progress bar that appears only when there is enough to wait for."""

import sys
from contextlib import ExitStack
from typing import Any, Self

import typer


class Bar:
    """Call it with the work done and the total. It ends when the two are equal.

    It is typer's plain bar, as rich's would add a tenth to the daemon's memory.
    """

    def __init__(self, title: str, least_total: int = 0) -> None:
        self._title = title
        self._least_total = least_total
        self._open = ExitStack()
        self._bar: Any = None

    def __call__(self, done: int, total: int) -> None:
        if self._bar is None and total > self._least_total and sys.stderr:
            bar = typer.progressbar(length=total, label=self._title.format(total=total), file=sys.stderr)
            self._bar = self._open.enter_context(bar)
        if self._bar is not None:
            self._bar.length = total
            self._bar.update(done - self._bar.pos)
            if done >= total:
                self.__exit__()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()
        self._bar = None
