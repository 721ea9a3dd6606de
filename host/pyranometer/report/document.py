"""What a document holds, whether it becomes a page or a Word file."""

from dataclasses import dataclass, field

from matplotlib.figure import Figure

from pyranometer.report.table import Table


@dataclass
class Section:
    """Its figures and tables are by file name, each with a caption.

    A document numbers them, and its prose refers to them as {figure:NAME} and {table:NAME}.
    """

    title: str
    paragraphs: list[str] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)
    figures: dict[str, tuple[Figure, str]] = field(default_factory=dict)
    tables: dict[str, tuple[Table, str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Document:
    title: str
    summary: list[str]
    warnings: list[str]
    sections: list[Section]
    references: list[str] = field(default_factory=list)  # listed at the end, in this order

    def labels(self) -> dict[str, str]:
        """Such as "Table 2" for "{table:ranking}", in the order in which they appear."""
        figures = [name for section in self.sections for name in section.figures]
        tables = [name for section in self.sections for name in section.tables]
        return {
            f"{{{kind}:{name}}}": f"{kind.capitalize()} {number}"
            for kind, names in (("figure", figures), ("table", tables))
            for number, name in enumerate(names, start=1)
        }
