"""The operations' messages name commands. Where a page of the app does the same, they link to it instead."""

import re

from flask import url_for
from markupsafe import Markup

from pyranometer.report.typography import unbroken

# A command, with the options that its page can give, and that page. Any other stays a command.
_PAGES = [
    (r"flash( --yes)?|check( --kit)?", "board.page", "Board"),
    (r"station (add|edit) .*|station edit|(un)?deploy( .*)?|deployments", "station.page", "Station"),
    (r"pull( --trust-clock| --station .*)?|cleaned( .*)?|status", "visit.page", "Visit"),
    (r"calibrate(?!.*--pool)( .*)?|calibration (list|withdraw)( .*)?", "calibrate.page", "Calibrate"),
    (r"imports|import( .*)?", "weather.page", "Weather"),
    (r"(un)?mark( .*)?", "results.days", "Days"),
    (r"(monthly|report)( --station .*)?|backup( .*)?", "results.page", "Results"),
]
_COMMAND = re.compile(r"(\b[Rr]un )?`([^`]*)`")
# The options for which a form has a field or a card.
_LABELS = {
    "--from-sky": "From the clear sky",
    "--sensitivity": "Sensitivity",
    "--reference-uncertainty": "Uncertainty",
    "--start": "From",
    "--end": "To",
    "--timezone": "Time zone",
}
# Common advice that makes sense only at a terminal, and what a page says in its place.
_PHRASES = {
    " (--strict omits them)": "",
    ", or name its port with --port": "",
    "`pyranometer flash --uf2 FILE`": "its .uf2 file: see “It is a brand-new Pico”",
    "add --uf2 FILE": "drop it under “It is a brand-new Pico”",
    "Add --yes to replace it": "Tick the box below to replace it",
    " Note each wipe with `pyranometer cleaned`.": "",
}
_OPTION = re.compile(rf"(?:{'|'.join(_LABELS)})(?![\w-])")
_VERBS = {None: "", "Run ": "Use ", "run ": "use "}


def prose(message: str) -> Markup:
    """The message as HTML. All of its own text is escaped."""
    for phrase, replacement in _PHRASES.items():
        message = message.replace(phrase, replacement)
    html, position = Markup(), 0
    for found in _COMMAND.finditer(message):
        html += _words(message[position : found.start()])
        html += _command(found[1], found[2])
        position = found.end()
    return html + _words(message[position:])


def _words(text: str) -> str:
    return unbroken(_OPTION.sub(lambda option: f"“{_LABELS[option[0]]}”", text))


def _command(verb: str | None, command: str) -> Markup:
    for pattern, endpoint, name in _PAGES:
        if re.fullmatch(f"pyranometer (?:{pattern})", command):
            return Markup('{}<a href="{}">the {} page</a>').format(_VERBS[verb], url_for(endpoint), name)
    if _OPTION.match(command):
        return Markup.escape(_words(command))
    return Markup("{}<code>{}</code>").format(verb or "", command)
