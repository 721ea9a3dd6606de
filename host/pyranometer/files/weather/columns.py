"""Which columns of a table hold which weather."""

from collections.abc import Collection
from dataclasses import dataclass, field

from pyranometer.files import names, radiation, units
from pyranometer.files.names import KINDS
from pyranometer.files.notes import FileError, Notes, UnclearError
from pyranometer.files.options import ReadRequest
from pyranometer.files.questions import Question, choices_of
from pyranometer.files.reshaping import VALUE_LABEL
from pyranometer.files.statement import ValueColumn
from pyranometer.files.tables.cells import fold
from pyranometer.files.tables.table import FileTable
from pyranometer.files.titles import legend_of
from pyranometer.files.weather.values import VARIABLES, base_of, known_variable

# Of two columns for one variable, these settle it, in this order.
_OUR_NAMES = (
    "sunshine_h",
    "sunshine_fraction",
    "ghi_mj_m2",
    "ghi_w_m2",
    "tmax_c",
    "tmin_c",
    "temp_c",
    "rh_pct",
    "cloud_oktas",
)


@dataclass
class WeatherJob:
    """What the files of one command share. Each sheet of a workbook counts as a file."""

    needed: Collection[str]  # of `VARIABLES`
    given_variables: list[str]  # the items of --variable that no file has taken yet
    overrides_names: bool  # whether a file that names its own variable takes one too
    listings: list[str] = field(default_factory=list)  # of each file's columns

    def needs(self, variable: str) -> bool:
        return any(
            each in self.needed for each in (("tmax", "tmin") if variable == "temp" else [base_of(variable)])
        )


def chosen_columns(
    table: FileTable, free: list[int], request: ReadRequest, job: WeatherJob, is_hourly: bool, notes: Notes
) -> dict[str, ValueColumn]:
    """Those that the user gives, and of the rest those that the format states or that are named so."""
    options = request.options
    chosen = _given(table, request, notes)
    if any(map(radiation.is_a_part, options.column)) and (
        parts := radiation.from_parts(table, free, options, notes)
    ):
        chosen["ghi"] = parts
    taken = {index for column in chosen.values() for index in column.indices}
    rest = [index for index in free if index not in taken and not table.has_only_words(index)]
    named = _named(table, rest)
    if table.stated.columns is not None:
        chosen = {
            name: each for name, each in table.stated.columns.items() if each.index not in taken
        } | chosen
        # People add their station's sunshine to a provider's days.
        added = named.get("sunshine", [])
        named = {"sunshine": added} if table.stated.period and len(added) == 1 else {}
    wanted = _wanted({*chosen, *named}, is_hourly)
    for variable, indices in named.items():
        if variable in wanted and variable not in chosen:
            chosen |= _one_of(table, variable, indices, job, notes)
    chosen = {name: column for name, column in chosen.items() if name in _wanted(set(chosen), is_hourly)}
    if "ghi" not in wanted and job.needs("ghi"):
        chosen |= _other_radiation(table, rest, request, is_hourly, bool(chosen), notes)
    if not chosen and not wanted:
        return _lone_column(table, rest, request, job, is_hourly, notes)
    return chosen


def _wanted(found: set[str], is_hourly: bool) -> set[str]:
    """Without those that others make needless, or that are of no use alone."""
    if "rh" in found or not {"rh_max", "rh_min"} <= found:
        found = found - {"rh_max", "rh_min"}
    return found if is_hourly and not {"tmax", "tmin"} <= found else found - {"temp"}


def _given(table: FileTable, request: ReadRequest, notes: Notes) -> dict[str, ValueColumn]:
    """An item of --column that this table has no column for may be meant for another file."""
    items: dict[int, dict[str, str]] = {}  # for each column, the variables that it is given to
    for item in request.options.column:
        text, _, name = item.partition("=") if "=" in item else ("", "", item)
        if not radiation.is_a_part(item) and (index := table.match(name)) is not None:
            variable = text or names.weather_variable(table.labels[index]) or ""
            items.setdefault(index, {})[known_variable(variable, f"--column {item}")] = item
    stated = table.stated.columns or {}
    chosen = {}
    for index, rivals in items.items():
        variable = next(iter(rivals)) if len(rivals) == 1 else _by_its_own_account(table, index, request)[0]
        if variable not in rivals:
            raise FileError(
                f"--column gives {table.name(index)} to {' and '.join(rivals)}, and nothing in the file says "
                "which it holds. Name the variable in its header, its sheet's name or the file's name."
            )
        if variable in chosen:
            notes.passed_over("column", f"another column was given for {variable}")
        is_stated = variable in stated and stated[variable].index == index
        if variable == "ghi" and not is_stated:
            radiation.check_chosen(table, index, rivals[variable].rpartition("=")[2], notes)
        chosen[variable] = stated[variable] if is_stated else ValueColumn(index), rivals[variable]
    for _, item in chosen.values():
        notes.used("column", item)
    return {variable: column for variable, (column, _) in chosen.items()}


def _named(table: FileTable, free: list[int]) -> dict[str, list[int]]:
    """The columns of each variable: by their headers, or else by a line above that explains their codes."""
    by_header: dict[str, list[int]] = {}
    by_legend: dict[str, list[int]] = {}
    for index in free:
        label = table.labels[index]
        if (variable := names.weather_variable(label)) and variable != "temp":
            by_header.setdefault(variable, []).append(index)
        elif variable:
            by_legend.setdefault(variable, []).append(index)
        elif meaning := legend_of(table.titles, label):
            variable = names.weather_variable(meaning)
            if variable and variable in VARIABLES and units.unit_in(meaning, *KINDS[variable]):
                by_legend.setdefault(variable, []).append(index)
    return {name: found for name, found in by_legend.items() if len(found) == 1 or name == "temp"} | by_header


def _one_of(
    table: FileTable, variable: str, indices: list[int], job: WeatherJob, notes: Notes
) -> dict[str, ValueColumn]:
    ours = [index for name in _OUR_NAMES for index in indices if name in map(fold, table.headers[index])]
    # Hours and their share of the day are one measurement.
    kinds = [units.unit_in(table.labels[index], *KINDS["sunshine"]) for index in indices]
    hours = [
        index for index, unit in zip(indices, kinds, strict=True) if not unit or unit.kind == units.DURATION
    ]
    spelled_out = [index for index in indices if not names.is_only_a_symbol(table.labels[index])]
    measured = [index for index in spelled_out if not names.model_in(table.labels[index])]
    likelier = {"sunshine": hours, "ghi": measured or spelled_out}.get(variable, [])
    for choice in (indices, ours[:1], likelier):
        if len(choice) == 1:
            return {variable: ValueColumn(choice[0])}
    if not job.needs(variable):
        notes.understood.append(f"{variable}: left out, as it is not needed, and several columns could be it")
        return {}
    notes.questions.append(
        Question(
            f"Several columns could be {variable}. Which is to be read?",
            "column",
            table.choices(indices, f"{variable}="),
            f"Choose with --column {variable}=NAME: {table.listing(indices)}.",
        )
    )
    # While that is open, the unit is asked about only if none of them states one.
    index = max(indices, key=lambda index: bool(units.unit_in(table.labels[index], *KINDS[variable])))
    return {variable: ValueColumn(index)}


def _other_radiation(
    table: FileTable, free: list[int], request: ReadRequest, is_hourly: bool, has_weather: bool, notes: Notes
) -> dict[str, ValueColumn]:
    """For a table with no global radiation: its direct and diffuse parts, or a word on a tilted column."""
    place = table.stated.site or request.near
    own = Notes()
    parts = radiation.from_parts(table, free, request.options, own)
    can_place_the_sun = is_hourly and place is not None and place.longitude_deg is not None
    if parts and (can_place_the_sun or not parts.faces_sun or not has_weather):
        notes.extend(own)
        return {"ghi": parts}
    if parts and is_hourly:
        notes.warnings.append("To add its direct normal radiation to the diffuse, give --lon or --station.")
    if refusal := radiation.tilted_refusal(table, free):
        if not has_weather:
            raise FileError(refusal)
        notes.warnings.append(refusal)
    return {}


def _lone_column(
    table: FileTable, free: list[int], request: ReadRequest, job: WeatherJob, is_hourly: bool, notes: Notes
) -> dict[str, ValueColumn]:
    """A file of one variable may name it in a title, its sheet's name or its own name."""
    filled = [index for index in free if table.sampled(index)]
    if len(filled) > 1:
        filled = [index for index in filled if names.is_a_bare_value(table.labels[index])] or filled
    if len(filled) != 1 or table.stated.columns is not None:
        raise _unrecognised(table, filled, job)
    index, label = filled[0], table.labels[filled[0]]
    variable, text = _by_its_own_account(table, index, request)
    given = job.given_variables
    if given and (not variable or job.overrides_names):
        notes.used("variable", given[0])
        variable, text = known_variable(given[0], f"--variable {given.pop(0)}"), " ".join(table.titles)
    if not variable:
        offered = (*VARIABLES, "temp") if is_hourly else VARIABLES
        raise UnclearError(
            Question(
                f"What are the numbers in {'it' if label == VALUE_LABEL else table.name(index)}?",
                "variable",
                choices_of(offered),
                f"Add --variable with one of {', '.join(offered)}.",
            )
        )
    unit_lines = [title for title in table.titles if fold(title).startswith("unit")]
    return {variable: ValueColumn(index, " ".join([text, *unit_lines, label]))}


def _by_its_own_account(table: FileTable, index: int, request: ReadRequest) -> tuple[str, str]:
    """The one variable that a header, a title, the sheet or the file is named after; and those words."""
    for texts in ([table.labels[index]], table.titles, [table.source.sheet], [request.path.stem]):
        named = {
            variable: text for text in texts if (variable := names.weather_variable(text) or "") in VARIABLES
        }
        if len(named) == 1:
            return named.popitem()
    return "", ""


def _unrecognised(table: FileTable, filled: list[int], job: WeatherJob) -> FileError:
    text = "No column was recognised as weather that the models use."
    advice = (
        f"Name it with --column VARIABLE=COLUMN, for a variable of {', '.join(VARIABLES)}. "
        f"The columns are: {table.listing()}."
    )
    if not filled:
        return FileError(f"{text} {advice}")
    variable = next((each for each in VARIABLES if each in job.needed), VARIABLES[0])
    choices = table.choices(filled, f"{variable}=")
    return UnclearError(
        Question(f"{text} Which holds {variable}?", "column", choices, advice, takes_other=True)
    )
