"""Which columns of a table hold which weather."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pyranometer.files import dialects, names, units
from pyranometer.files.cells import fold
from pyranometer.files.opening import FileError
from pyranometer.files.options import ReadOptions
from pyranometer.files.table import Table
from pyranometer.files.weather_values import KINDS

# Of two columns for one variable, these settle it, in this order.
_OUR_NAMES = (
    "sunshine_h",
    "sunshine_fraction",
    "ghi_mj_m2",
    "ghi_w_m2",
    "tmax_c",
    "tmin_c",
    "rh_pct",
    "cloud_oktas",
)


@dataclass(frozen=True)
class Column:
    index: int
    label: str  # where to look for its unit
    scale: float = 1.0


def chosen_columns(
    table: Table, taken: set[int | None], options: ReadOptions, unused: set[str]
) -> dict[str, Column]:
    free = [index for index in range(len(table.labels)) if index not in taken]
    chosen = {}
    for item in options.column:
        variable, _, name = item.partition("=") if "=" in item else ("", "", item)
        try:
            index = table.find(name)
        except FileError:
            continue  # it may be in another file
        unused.discard(item)
        chosen[_known(variable or names.weather_variable(table.labels[index]) or "", f"--column {item}")] = (
            Column(index, table.labels[index])
        )
    if dialects.is_knmi(table.labels):
        codes = {index: dialects.KNMI_COLUMNS.get(table.labels[index].upper()) for index in free}
        return {
            str(names.weather_variable(code[0])): Column(index, *code)
            for index, code in codes.items()
            if code
        } | chosen
    by_variable: dict[str, list[int]] = {}
    for index in free:
        if (
            (variable := _variable_of(table.labels[index]))
            and variable not in chosen
            and all(index != each.index for each in chosen.values())
        ):
            by_variable.setdefault(variable, []).append(index)
    for variable, indices in by_variable.items():
        index = _one_of(table, variable, indices)
        chosen[variable] = Column(index, table.labels[index])
    if "rh" in chosen or not {"rh_max", "rh_min"} <= set(chosen):
        chosen = {variable: column for variable, column in chosen.items() if variable in KINDS}
    return chosen


def _variable_of(label: str) -> str:
    variable = names.weather_variable(label)
    if not variable and names.irradiance_rank(label) == 0:
        unit = units.unit_in(label, units.POWER, units.ENERGY)
        return "ghi" if unit and unit.name != "mm" else ""
    return variable or ""


def _one_of(table: Table, variable: str, indices: list[int]) -> int:
    ours = [index for name in _OUR_NAMES for index in indices if name in map(fold, table.headers[index])]
    # Hours and their share of the day are one measurement.
    kinds = [units.unit_in(table.labels[index], *KINDS["sunshine"]) for index in indices]
    hours = [
        index for index, unit in zip(indices, kinds, strict=True) if not unit or unit.kind == units.DURATION
    ]
    for choice in (indices, ours[:1], hours if variable == "sunshine" else []):
        if len(choice) == 1:
            return choice[0]
    raise FileError(
        f"several columns could be {variable} ({table.listing(indices)}). "
        f"Choose with --column {variable.partition('_')[0]}=NAME."
    )


def lone_column(
    table: Table, taken: set[int | None], path: Path, unnamed_variables: Iterator[str]
) -> dict[str, Column]:
    """A file of one variable may name it in its title or its own name."""
    free = [index for index in range(len(table.labels)) if index not in taken and table.sampled(index)]
    known = ", ".join(KINDS)
    if len(free) != 1:
        raise FileError(
            "no column is named as weather. Name one with --column VARIABLE=COLUMN, "
            f"for a variable of {known}. The columns are: {table.listing()}."
        )
    about = [*table.titles, table.source.description.partition("sheet")[2], path.stem]
    if stated := next(unnamed_variables, None):
        return {
            _known(stated, f"--variable {stated}"): Column(
                free[0], " ".join([*table.titles, table.labels[free[0]]])
            )
        }
    for texts in (about[:-2], about[-2:-1], about[-1:]):
        named = {variable: text for text in texts if (variable := _variable_of(text)) in KINDS}
        if len(named) == 1:
            variable, text = named.popitem()
            unit_lines = [title for title in table.titles if fold(title).startswith("unit")]
            return {variable: Column(free[0], " ".join([text, *unit_lines, table.labels[free[0]]]))}
    raise FileError(f"it does not say what its numbers are. Add --variable with one of {known}.")


def _known(variable: str, option: str) -> str:
    variable = names.weather_variable(variable) or variable
    if variable not in KINDS:
        raise FileError(
            f"{option} does not say which variable is meant. Use one of {', '.join(KINDS)}, "
            "as in --column sunshine=SQ."
        )
    return variable


def option_for(items: Sequence[str], variable: str, option: str) -> str | None:
    """The value for this variable among `VARIABLE=VALUE` items. A bare unit goes to what it can measure."""
    for item in items:
        name, _, value = item.rpartition("=")
        if name and _known(name, f"{option} {item}") == variable:
            return value
        unit = units.unit_in(value, *(kind for kinds in KINDS.values() for kind in kinds))
        if not name and unit is None:
            raise FileError(
                f"{option} {item} is not clear. Write it as VARIABLE=VALUE, "
                f"for a variable of {', '.join(KINDS)}."
            )
        if (
            not name
            and unit
            and unit.kind in KINDS[variable]
            and (unit.kind != units.SHARE or variable == "sunshine")
        ):
            return value
    return None
