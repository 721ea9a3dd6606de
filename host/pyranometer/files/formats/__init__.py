"""The formats that are known. Each is a function that gives the file's table, or None for another's file.

The table carries a `Statement` of what the provider defines. To add a format, write its function and list it.
"""

from collections.abc import Callable

from pyranometer.files.formats import loggers, met_services, modelled, networks, open_meteo, power, simulation
from pyranometer.files.formats.opened_file import OpenedFile
from pyranometer.files.notes import Notes
from pyranometer.files.options import ReadRequest
from pyranometer.files.tables import opening, workbooks
from pyranometer.files.tables.table import FileTable, find_table

FORMATS: tuple[Callable[[OpenedFile], FileTable | None], ...] = (
    simulation.read_epw,
    simulation.read_tmy3,
    simulation.read_tmy2,
    simulation.read_dssat,
    power.read_power,
    modelled.read_pvgis,
    modelled.read_cams,
    modelled.read_nsrdb,
    open_meteo.read_open_meteo,
    modelled.read_daymet,
    modelled.read_solcast,
    modelled.read_era5,
    met_services.read_met_office,
    met_services.read_dwd,
    met_services.read_knmi,
    networks.read_uscrn,
    networks.read_surfrad_or_solrad,
    networks.read_bsrn,
    networks.read_srml,
    networks.read_midc,
    loggers.read_smart_explorer,
    loggers.read_hobo,
    loggers.read_davis,
    loggers.read_campbell,
)


def open_table(request: ReadRequest, notes: Notes) -> FileTable:
    """The file's table: as its format states it, or else as the general reader finds it."""
    opened = _opened(request, notes)
    table = next(filter(None, (read(opened) for read in FORMATS)), None) or find_table(opened.source)
    stated = table.stated
    notes.understood.insert(0, f"Format: {', '.join(filter(None, (stated.name, table.source.description)))}")
    if stated.modelled_by:
        notes.understood.insert(1, f"Source: {stated.modelled_by}, whose radiation is not a measurement")
    return table


def _opened(request: ReadRequest, notes: Notes) -> OpenedFile:
    if request.source:
        return OpenedFile(request, notes, request.source)
    path, encoding = request.path, request.options.encoding
    container = opening.inspect(path, encoding)
    if container.kind == "parquet":
        return OpenedFile(request, notes, workbooks.parquet_source(path))
    notes.used("encoding")
    source = power.json_source(opening.parsed_json(path, encoding)) if container.kind == "json" else None
    return OpenedFile(request, notes, source, container.ends_abruptly)
