"""Keeping a command from writing onto its own inputs."""

from collections.abc import Callable, Iterator
from functools import wraps
from pathlib import Path

from pyranometer import saving
from pyranometer.errors import PyranometerError

_OUTPUT_OPTIONS = ("out", "save", "certificate", "assets")


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Every path that the command is given is an input, but for those of the options that write."""

    @wraps(command)
    def with_guard(**arguments: object) -> None:
        outputs = list(_paths([arguments.get(name) for name in _OUTPUT_OPTIONS]))
        if not outputs:
            return command(**arguments)
        inputs = _paths([value for name, value in arguments.items() if name not in _OUTPUT_OPTIONS])
        with saving.protecting(inputs):
            # Before any work, so that a refusal leaves nothing half done.
            for path in outputs:
                saving.refuse_if_protected(path)
            _refuse_one_name_twice([path for path in outputs if path.suffix])
            return command(**arguments)

    return with_guard


def _paths(value: object) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _paths(item)


def _refuse_one_name_twice(files: list[Path]) -> None:
    resolved = [path.resolve() for path in files]
    for path in files:
        if resolved.count(path.resolve()) > 1:
            raise PyranometerError(f"Two outputs are both named {path}. Give each its own name.")
