"""Which column of a table holds a series' values, and in what unit."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from pyranometer.files import names, radiation, units
from pyranometer.files.notes import FileError, Notes, UnclearError
from pyranometer.files.options import ReadOptions
from pyranometer.files.questions import Question, choices_of
from pyranometer.files.statement import ValueColumn
from pyranometer.files.tables.table import FileTable
from pyranometer.files.titles import unit_in_titles
from pyranometer.files.units import Unit

_ALL_KINDS = (*units.RADIATION, *units.SIGNALS)
_OUR_NAMES = {"irradiance": ("ghi_w_m2",), "signal": ("signal_v", "signal_mv", "signal_uv")}
_OTHER_UNIT = re.compile(r"[^\W\d][\w/²^]{0,11}")  # such as Hz, which a sensor may log


@dataclass(frozen=True)
class Purpose:
    """What a series is read as. A sensor that is to be calibrated may be in any unit, and on any channel."""

    prefer: Literal["irradiance", "signal"]
    is_sensor: bool = False
    expected_unit: str | None = None

    @property
    def kinds(self) -> tuple[str, ...]:
        return _ALL_KINDS if self.is_sensor else (*units.RADIATION, units.VOLTAGE)


def value_column(
    table: FileTable, free: list[int], options: ReadOptions, purpose: Purpose, notes: Notes
) -> ValueColumn:
    """The one that the user gives, or else that the format states, or else that is named so."""
    stated = (table.stated.columns or {}).get("ghi")
    if options.column and (given := _given(table, free, options, purpose, notes)):
        return given
    if stated:
        return stated
    numeric = list(filter(table.has_numbers, free))
    candidates = [] if table.stated.columns is not None else _named(table, free, options, purpose)
    if not any(names.irradiance_rank(table.labels[index]) > 0 for index in candidates):
        is_wanted = purpose.prefer == "irradiance"
        if is_wanted and (parts := radiation.from_parts(table, free, options, notes)):
            return parts
        has_radiation = any(units.unit_in(table.labels[index], *units.RADIATION) for index in candidates)
        if is_wanted and not has_radiation and (refusal := radiation.tilted_refusal(table, free)):
            raise FileError(refusal)
    if not candidates:
        raise _unrecognised(table, numeric, purpose)
    if len(candidates) > 1:
        advice = f"Choose with --column, by name or number: {table.listing(candidates)}."
        text = "Several columns could be the one. Which is to be read?"
        notes.questions.append(Question(text, "column", table.choices(candidates), advice))
    # While that is open, the unit is asked about only if none of them states one.
    return ValueColumn(
        max(candidates, key=lambda index: bool(units.unit_in(table.labels[index], *_ALL_KINDS)))
    )


def _given(
    table: FileTable, free: list[int], options: ReadOptions, purpose: Purpose, notes: Notes
) -> ValueColumn | None:
    if all(map(radiation.is_a_part, options.column)):
        for item in options.column:
            table.find(item.partition("=")[2])
        if parts := radiation.from_parts(table, free, options, notes):
            return parts
        raise FileError("name both parts of the radiation, as in `--column dni=2 --column diffuse=3`.")
    stated = (table.stated.columns or {}).get("ghi")
    name = options.column[0].removeprefix("ghi=")
    index = table.find(name)
    if stated and index not in free:
        notes.passed_over("column", f"{table.name(index)} holds no values, and the format says which does")
        return None
    notes.used("column", options.column[0])
    if stated and stated.index == index:
        return stated
    if not purpose.is_sensor and not units.unit_in(
        " ".join([*options.unit, table.labels[index]]), units.VOLTAGE
    ):
        radiation.check_chosen(table, index, name, notes)
    return ValueColumn(index)


def _unrecognised(table: FileTable, numeric: list[int], purpose: Purpose) -> FileError:
    wanted = "a signal" if purpose.prefer == "signal" else "global horizontal irradiance"
    text = f"No column was recognised as {wanted}."
    if not numeric:
        return FileError(
            f"{text} If one is, remove any words from it, or choose it with --column: {table.listing()}."
        )
    unfit = {index: names.unfit_unit(table.labels[index], purpose.kinds) for index in numeric}
    others = [
        index for index in numeric if names.is_other_radiation(table.labels[index]) and not unfit[index]
    ]
    if others:
        text += f" By their names, these are other kinds of radiation: {table.listing(others)}."
    for index in numeric:
        is_light = names.irradiance_rank(table.labels[index]) > 0 or units.unit_in(
            table.labels[index], units.LIGHT
        )
        if unfit[index] and is_light:
            text += f" {table.name(index)} is in {unfit[index]}, which cannot be converted to W/m²."
    offered = [index for index in numeric if index not in others] + others
    advice = f"Choose with --column, by name or number: {table.listing(offered)}."
    return UnclearError(Question(f"{text} Which column holds it?", "column", table.choices(offered), advice))


def _named(table: FileTable, free: list[int], options: ReadOptions, purpose: Purpose) -> list[int]:
    """The likeliest columns by name. A unit of another kind rules one out, unless --unit mends it."""
    numeric = list(filter(table.has_numbers, free))
    # A column may be empty in the first rows.
    labelled = [index for index in free if table.labels[index] and not table.has_only_words(index)]
    hint = units.unit_in(" ".join([*options.unit, purpose.expected_unit or ""]), *purpose.kinds)
    order = [purpose.prefer, "signal" if purpose.prefer == "irradiance" else "irradiance"]
    if purpose.is_sensor and hint and hint.kind in units.RADIATION:
        order.reverse()
    for is_strict in (True, False) if options.unit else (True,):
        for kind in order:
            for indices in (numeric, labelled):
                fit = [
                    at
                    for at in indices
                    if not (is_strict and names.unfit_unit(table.labels[at], purpose.kinds))
                ]
                if found := _candidates(table, fit, kind, purpose, hint):
                    return found
    if len(numeric) != 1:
        return []
    label = table.labels[numeric[0]]
    is_other_weather = names.weather_variable(label) or (
        not options.unit and names.unfit_unit(label, _ALL_KINDS)
    )
    return numeric if names.irradiance_rank(label) == 0 and not is_other_weather else []


def _candidates(
    table: FileTable, indices: list[int], kind: str, purpose: Purpose, hint: Unit | None
) -> list[int]:
    scores = {
        index: _signal_score(table.labels[index], purpose, hint)
        if kind == "signal"
        else _irradiance_score(table.labels[index])
        for index in indices
    }
    ours = [index for name in _OUR_NAMES[kind] if (index := table.with_header(name)) in indices]
    if ours and (kind != "signal" or hint is None or hint.kind not in units.SIGNALS[1:]):
        return ours
    best = max(scores.values(), default=(0,))
    found = [index for index, score in scores.items() if score == best and score[0] > 0]
    return [index for index in found if not names.is_only_a_symbol(table.labels[index])] or found


def _irradiance_score(label: str) -> tuple[int, ...]:
    unit = units.unit_in(label, *_ALL_KINDS)
    if unit and unit.kind in units.SIGNALS:
        return (0,)
    rank, has_unit = names.irradiance_rank(label), bool(unit and unit.name != "mm")
    # Beside a mean, a total of the same light is no second choice.
    is_total = bool(has_unit and unit and unit.kind == units.ENERGY) or "energy" in names.words(label)
    return 2 if rank > 0 else int(rank == 0 and has_unit), not is_total, not names.model_in(label)


def _signal_score(label: str, purpose: Purpose, hint: Unit | None) -> tuple[int, ...]:
    unit, rank = units.unit_in(label, *_ALL_KINDS), names.signal_rank(label)
    if unit is None:
        return int(rank > 0 and names.irradiance_rank(label) == 0), 1
    if unit.kind not in units.SIGNALS or unit.kind not in purpose.kinds or rank < 0:
        return (0,)
    is_hinted = purpose.is_sensor and hint is not None and hint.kind == unit.kind
    is_reference = purpose.is_sensor and bool(re.search(r"\bref", names.words(label)))
    return 1 + is_hinted, not is_reference, rank, unit.kind == units.VOLTAGE


def unit_of(
    table: FileTable, column: ValueColumn, options: ReadOptions, purpose: Purpose, notes: Notes
) -> tuple[Unit, float]:
    """The unit, and the number that the values are to be multiplied by to be in it."""
    label, name = table.labels[column.index], table.name(column.index)
    unit, text = _given_unit(options, purpose, notes) or _stated_unit(table, column)
    scale = column.scale * units.scale_in(label)
    if options.scale:
        notes.used("scale", options.scale[0])
        scale *= units.parse_scale(options.scale[0].removeprefix("ghi="))
    elif scale == 1:
        scale = units.scale_in(text)
    unfit = names.unfit_unit(label, _ALL_KINDS)
    if unit is None and not unfit:
        unit = _usual_unit(table, column, purpose)
    if unit is None:
        text = f"{name} is in {unfit} by its header, which is no unit of sunlight." if unfit else ""
        notes.questions.append(_which_unit(text or f"No unit was recognised for {name}.", purpose))
        return units.BY_NAME["V"], scale
    if unit.kind not in purpose.kinds:
        raise FileError(
            f"{name} is in {unit.name}, which cannot be converted to W/m² without a calibration. "
            "Use a column in W/m², or `pyranometer calibrate --sensor` and then `pyranometer convert`."
        )
    return unit, scale


def _which_unit(problem: str, purpose: Purpose) -> Question:
    known = units.names_of(*purpose.kinds)
    advice = f"Add --unit with one of {', '.join(known)}."
    return Question(f"{problem} Which unit is it in?", "unit", choices_of(known), advice)


def ask_unit_of_any(table: FileTable, options: ReadOptions, purpose: Purpose, notes: Notes) -> None:
    """While the column is open: asks for its unit, if that will be unknown whichever is chosen."""
    for index in filter(table.has_numbers, range(len(table.labels))):
        column = ValueColumn(index)
        is_stated = _stated_unit(table, column)[0] or names.unfit_unit(table.labels[index], _ALL_KINDS)
        if options.unit or is_stated or _usual_unit(table, column, purpose):
            return
    notes.questions.append(_which_unit("The file gives no unit for that column.", purpose))


def _given_unit(options: ReadOptions, purpose: Purpose, notes: Notes) -> tuple[Unit, str] | None:
    if not options.unit:
        return None
    text = options.unit[0]
    notes.used("unit", text)
    unit = units.unit_in(text, *_ALL_KINDS)
    if unit is None and purpose.is_sensor and _OTHER_UNIT.fullmatch(text):
        unit = Unit(text, units.COUNTS, 1, re.escape(text.lower()))
    if unit is None:
        raise FileError(
            f"--unit {text} is not known. Choose from {', '.join(units.names_of(*purpose.kinds))}."
        )
    return unit, text


def _stated_unit(table: FileTable, column: ValueColumn) -> tuple[Unit | None, str]:
    """From its format, its header or its cells; or else from a title, whose words may also give a scale."""
    label, first_cell = table.labels[column.index], next(iter(table.sampled(column.index)), "")
    if not column.unit and names.unfit_unit(label, _ALL_KINDS):
        return None, ""
    if unit := units.unit_in(column.unit or label, *_ALL_KINDS) or units.unit_in(first_cell, *_ALL_KINDS):
        return unit, ""
    text = unit_in_titles(table.titles, label, _ALL_KINDS, _is_about(label))
    return units.unit_in(text, *_ALL_KINDS), text


def _usual_unit(table: FileTable, column: ValueColumn, purpose: Purpose) -> Unit | None:
    """For a column that states none. A bare voltage could as well be in mV or µV."""
    if purpose.expected_unit and purpose.expected_unit != "V":
        return units.BY_NAME.get(purpose.expected_unit) or Unit(purpose.expected_unit, units.COUNTS, 1, "")
    label = table.labels[column.index]
    is_sunlight = names.irradiance_rank(label) > 0 or names.is_tilted(label)
    is_sunlight |= column.diffuse is not None and table.stated.columns is None
    return units.BY_NAME["W/m²"] if is_sunlight and "energy" not in names.words(label) else None


def _is_about(label: str) -> Callable[[str], bool]:
    if names.irradiance_rank(label) > 0 or names.component(label):
        return names.is_about_radiation
    return lambda text: names.signal_rank(text) > 0


def temperature_column(table: FileTable) -> ValueColumn | None:
    if table.stated.columns is not None:
        return table.stated.columns.get("temp")
    if (ours := table.with_header("temp_c")) is not None:
        return ValueColumn(ours)
    found = [
        index
        for index, label in enumerate(table.labels)
        if names.is_temperature(label) and units.unit_in(label, units.TEMPERATURE) and table.sampled(index)
    ]
    return ValueColumn(found[0]) if len(found) == 1 else None
