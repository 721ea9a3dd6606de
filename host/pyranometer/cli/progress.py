"""A progress bar that appears only when there is enough to wait for."""

from typing import Any, Self


class Bar:
    """Call it with the work done and the total. It goes away when the two are equal."""

    def __init__(self, title: str, least_total: int = 0) -> None:
        self._title = title
        self._least_total = least_total
        self._progress: Any = None

    def __call__(self, done: int, total: int) -> None:
        if self._progress is None and total > self._least_total:
            from rich.console import Console
            from rich.progress import Progress

            self._progress = Progress(console=Console(stderr=True), redirect_stdout=False)
            self._task = self._progress.add_task(self._title, total=total)
            self._progress.start()
        if self._progress is not None:
            self._progress.update(self._task, completed=done, total=total)
            if done >= total:
                self.__exit__()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._progress is not None:
            self._progress.stop()
        self._progress = None
