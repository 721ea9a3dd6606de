"""Which column of a table holds a series' values, and in what unit."""

from typing import Literal

from pyranometer.files import names, units
from pyranometer.files.cells import data_share, fold
from pyranometer.files.opening import FileError
from pyranometer.files.options import ReadOptions
from pyranometer.files.table import Table
from pyranometer.files.units import Unit

Prefer = Literal["irradiance", "signal"]

_KINDS = (units.POWER, units.ENERGY, units.VOLTAGE, units.LIGHT)
_OUR_NAMES = {"irradiance": ("ghi_w_m2",), "signal": ("signal_v", "signal_mv", "signal_uv")}


def our_column(table: Table, name: str) -> int | None:
    return next((index for index, parts in enumerate(table.headers) if name in map(fold, parts)), None)


def value_column(table: Table, taken: set[int | None], options: ReadOptions, prefer: Prefer) -> int:
    if options.column:
        return table.find(options.column[0])
    numeric = [
        index
        for index in range(len(table.labels))
        if index not in taken and data_share(table.sampled(index)) > 0.5
    ]
    free = [index for index in range(len(table.labels)) if index not in taken and table.labels[index]]
    found = {
        kind: _candidates(table, numeric, kind) or _candidates(table, free, kind)
        for kind in ("irradiance", "signal")
    }
    other = "signal" if prefer == "irradiance" else "irradiance"
    unknown = [
        index
        for index in numeric
        if names.irradiance_rank(table.labels[index]) == 0 and not names.weather_variable(table.labels[index])
    ]
    lux = [index for index in numeric if units.unit_in(table.labels[index], units.LIGHT)]
    candidates = found[prefer] or found[other] or lux[:1] or (unknown if len(numeric) == 1 else [])
    if len(candidates) == 1:
        return candidates[0]
    problem = "several columns could be the one" if candidates else f"no column is named as {prefer}"
    raise FileError(
        f"{problem}. Choose with --column, by name or number: {table.listing(candidates or numeric or None)}."
    )


def _candidates(table: Table, indices: list[int], kind: str) -> list[int]:
    if ours := [index for name in _OUR_NAMES[kind] if (index := our_column(table, name)) in indices]:
        return ours
    scored = {}
    for index in indices:
        label = table.labels[index]
        unit = units.unit_in(label, *_KINDS)
        unit_kind = unit.kind if unit and unit.name != "mm" else None
        if kind == "signal":
            rank, fits = names.signal_rank(label), unit_kind == units.VOLTAGE
            scored[index] = (
                rank + 1 if fits else rank * (unit is None and names.irradiance_rank(label) == 0),
                0,
            )
        elif unit_kind not in (units.VOLTAGE, units.LIGHT):
            rank = names.irradiance_rank(label)
            # Beside a mean, a total of the same light is no second choice.
            is_total = unit_kind == units.ENERGY or "energy" in names.words(label)
            scored[index] = (
                min(rank, 1) + 1 if rank > 0 else int(rank == 0 and unit_kind is not None),
                not is_total,
            )
    best = max(scored.values(), default=(0, 0))
    return [index for index, score in scored.items() if score == best and score[0] > 0]


def unit_of(table: Table, index: int, options: ReadOptions) -> Unit:
    label = table.labels[index]
    known = units.names_of(units.POWER, units.ENERGY, units.VOLTAGE)
    if options.unit and not (unit := units.unit_in(options.unit[0], *_KINDS)):
        raise FileError(f"--unit {options.unit[0]} is not known. Choose from {known}.")
    if not options.unit:
        unit = units.unit_in(label, *_KINDS) or units.unit_in(next(iter(table.sampled(index)), ""), *_KINDS)
    if unit is None and names.irradiance_rank(label) > 0 and "energy" not in names.words(label):
        unit = units.BY_NAME["W/m²"]
    if unit is None:
        raise FileError(f"the unit of {table.name(index)} is not stated. Add --unit with one of {known}.")
    if unit.kind == units.LIGHT:
        raise FileError(
            f"{table.name(index)} is visible light, as in lux. Its ratio to W/m² changes by a fifth with "
            "cloud and the sun's "
            "height, so it cannot be converted. Use a column in W/m²."
        )
    return unit


def temperature_column(table: Table) -> int | None:
    if (ours := our_column(table, "temp_c")) is not None:
        return ours
    found = [
        index
        for index, label in enumerate(table.labels)
        if names.is_temperature(label) and units.unit_in(label, units.TEMPERATURE) and table.sampled(index)
    ]
    return found[0] if len(found) == 1 else None
