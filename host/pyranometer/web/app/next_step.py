"""The next step that `status` gives, in the app's words, with the page that does it."""

from dataclasses import dataclass

from flask import url_for

from pyranometer.station.status.next_step import NextStep

# By kind: the page and its card, the button, and the words. None keeps the message that `status` gives.
_STEPS: dict[str, tuple[str, str | None, str, str | None]] = {
    "flash": ("board.page", None, "Set up a board", "Plug your board in, and set it up."),
    "build": (
        "board.page",
        "build",
        "Say what you built",
        "Say what the board is built with, and then check it.",
    ),
    "collect": ("visit.page", None, "Collect", "Plug board {board} in, before records are lost."),
    "add-station": ("station.page", None, "Name the station", "Say where the board will stand."),
    "deploy": ("station.page", "boards", "Place the board", "Put board {board} at its station."),
    "test-clock": (
        "board.page",
        "check",
        "Check the board",
        "Check the board, to test its clock's coin cell.",
    ),
    "send-settings": ("visit.page", None, "Collect", "Plug board {board} in, to give it its new settings."),
    "calibrate": ("calibrate.page", None, "Calibrate", None),
    "calibrate-from-sky": (
        "calibrate.page",
        "sky",
        "Calibrate",
        "There are days enough to calibrate board {board} from the sky.",
    ),
    "read-flags": ("visit.page", "flags", "Read the flags", "Read the flags on {station}."),
    "add-data": ("board.page", None, "Set up a board", "Plug a board in, to give {station} some records."),
    "report": ("results.page", None, "Get the report", "See the months, and download the report."),
}


@dataclass(frozen=True)
class Banner:
    kind: str
    text: str
    endpoint: str
    address: str
    button: str


def banner_for(step: NextStep, is_collecting: bool) -> Banner:
    if is_collecting and step.kind in ("flash", "collect"):  # the archive does not know the board yet
        return Banner("wait", "Leave the board plugged in while it is collected.", "visit.page", "", "")
    endpoint, card, button, words = _STEPS.get(step.kind, ("visit.page", None, "See the board", None))
    text = words.format(board=step.board, station=step.station) if words else step.message
    address = url_for(endpoint, station=step.station, board=step.board, _anchor=card)
    return Banner(step.kind, text, endpoint, address, button)
