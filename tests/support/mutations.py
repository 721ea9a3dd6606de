"""Seeded damage to the sample files, of the kinds that editors, spreadsheets and power cuts do."""

import random
import re
from pathlib import Path

from pyranometer import PyranometerError, ReadOptions, read_series, read_weather
from pyranometer.contents import Site

FOLDERS = [Path(__file__).parents[1] / "files" / name for name in ("cases", "layouts")]
SAMPLES = sorted(
    path for folder in FOLDERS for path in folder.iterdir() if path.suffix not in (".md", ".xls", ".xlsx")
)

_CELLS = (
    *("", " ", "-", "NaN", "inf", "1e999", "1e308", "-999", "0", "-1", "9" * 30, "9" * 5000, "1,5", "1.2.3"),
    *('"', "#", "*", "@", "²", "٣", "\0", "=1+1", "(", "24:00", "99:99", "2024-02-30", "76001", "Jan"),
    *("date", "time", "year", "station", "latitude", "ghi", "sunshine", "UTC+99", "2024-03-01T10:00Z"),
)
_OPTIONS = (
    *({"column": [name]} for name in ("1", "2", "3", "ghi=2", "sunshine=1", "rh_max=3", "tmax=4")),
    *({"unit": [unit]} for unit in ("W/m2", "mV", "ghi=MJ/m2/month", "sunshine=%", "tmax=F")),
    *({"time_columns": roles} for roles in ("1", "2", "1,2", "day=1", "month=2", "year=1,doy=2", "unix=1")),
    *({"time_columns": roles} for roles in ("serial=1", "yyddd=1", "year=1,month=2,day=3,hour=4")),
    *({"timezone": "Europe/Berlin"}, {"label": "start"}, {"decimal": "comma"}, {"date_order": "dmy"}),
    *({"force_timezone": "-03:00"}, {"date_order": "ydm"}, {"column": ["dni=2", "diffuse=3"]}),
    *({"select": "1"}, {"variable": ["ghi"]}, {"scale": ["0.1"]}, {"encoding": "utf-16"}),
)


def _changed_line(line, chance):
    cells = re.split(r"([,;\t]| +)", line)
    at = chance.randrange(0, len(cells), 2)
    way = chance.randrange(5)
    if way == 0:
        del cells[at : at + 2]
    elif way == 1:
        cells[at:at] = [chance.choice(_CELLS), chance.choice(",; \t")]
    elif way == 2:
        return line[: chance.randrange(len(line) + 1)]
    else:
        cells[at] = chance.choice(_CELLS)
    return "".join(cells)


def _changed_lines(lines, chance):
    # The first lines say what the file is, so they get more than their share.
    at = chance.randrange(min(len(lines), chance.choice((3, 14, len(lines)))))
    way = chance.randrange(10)
    if way == 0:
        return lines[:at] + lines[at + chance.randint(1, 4) :]
    if way == 1:
        return lines[: at + 1]
    if way == 2:
        return lines[:at] + chance.sample(lines, min(len(lines), chance.choice((1, 40)))) + lines[at:]
    if way == 3:
        old, new = chance.sample(',;\t. "-:', 2)
        return [line.replace(old, new) for line in lines]
    if way == 4:
        seed = chance.random()  # the same change to every row
        return lines[:at] + [_changed_line(line, random.Random(seed)) for line in lines[at:]]
    return [*lines[:at], _changed_line(lines[at], chance), *lines[at + 1 :]]


def mutation(seed):
    """The name and the bytes of a damaged sample, and options that may or may not suit it."""
    chance = random.Random(seed)
    sample = SAMPLES[seed % len(SAMPLES)]
    lines = sample.read_text(encoding="utf-8").splitlines()
    for _ in range(chance.choice((1, 1, 2, 4))):
        lines = _changed_lines(lines, chance) or [""]
    data = ("\n".join(lines) + chance.choice(("", "\n"))).encode(chance.choice(("utf-8", "utf-8", "utf-16")))
    options = {
        key: value
        for each in chance.sample(_OPTIONS, chance.choice((0, 0, 1, 2)))
        for key, value in each.items()
    }
    return sample.name, data, ReadOptions(**options)


def read_mutation(folder, seed):
    """ "read" or "refused", as a series and as weather. Anything else is raised."""
    name, data, options = mutation(seed)
    path = folder / name
    path.write_bytes(data)
    for read in (_series, _weather):
        try:
            read(path, options)
        except PyranometerError as refusal:
            assert "\n" not in str(refusal) and (name in str(refusal) or "--column" in str(refusal)), refusal
            yield "refused"
        else:
            yield "read"


def _series(path, options):
    series = read_series(path, options, default_timezone="+01:00")
    values = series.values
    assert values.index.is_unique and values.index.is_monotonic_increasing and values.abs().max() < 1e30
    assert not values.hasnans and 1 <= series.step_s <= 3600


def _weather(path, options):
    table = read_weather(path, options, near=Site(10.3, 9.8)).table
    assert len(table) and table.index.is_unique and table.index.is_monotonic_increasing
    assert table.abs().max().max() < 1e30
