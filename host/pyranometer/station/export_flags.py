"""Doubt that came with a file which `export` wrote, on this laptop or another."""

from collections.abc import Iterator

from pyranometer.quality.flag import Flag
from pyranometer.station.station_data import StationData, import_name, solar_month

_PREFIX = "as exported: "


def export_flags(data: StationData) -> Iterator[tuple[str, Flag]]:
    """Each flag with the name of the source that it is on. The records carry the uncertainty themselves."""
    for stored in data.imports:
        for grade in data.import_grades[stored.id]:
            if not (grade.is_doubtful or grade.notes):
                continue
            month, message = solar_month(grade.month, data.station), ""
            if grade.is_doubtful:
                message = (
                    f"{stored.file_name} was exported with doubtful months, which stay doubtful here. Mend "
                    "them on the laptop that has the board and export again, or use `pyranometer merge`."
                )
            flag = Flag(
                "exported",
                f"{_PREFIX}{grade.notes.replace(_PREFIX, '') or 'doubtful'}",
                message,
                month.start_s,
                month.end_s,
                is_doubtful=grade.is_doubtful,
                is_for_status=grade.is_doubtful,
            )
            yield import_name([stored]), flag
