"""Rendering the templates. Whatever goes into them is escaped."""

from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from pyranometer.report.document import Document
from pyranometer.report.plotting import data_url
from pyranometer.report.typography import prose_pieces, unbroken
from pyranometer.saving import replacing


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


def html_text(document: Document) -> str:
    return render("document.html", document=document)


def write_document(document: Document, path: Path, kind: str = "report") -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path, kind) as partial:
        partial.write_text(html_text(document), encoding="utf-8")


def _with_labels(text: str, labels: dict[str, str]) -> str:
    for placeholder, label in labels.items():
        text = text.replace(placeholder, label)
    return text


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=ChoiceLoader([PackageLoader("pyranometer.report"), PackageLoader("pyranometer.web")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["data_url"] = data_url
    environment.filters["with_labels"] = _with_labels
    environment.filters["unbroken"] = unbroken
    environment.filters["prose_pieces"] = prose_pieces
    environment.globals["version"] = version("pyranometer")
    return environment
