"""A known series, written in random combinations of the forms that people use, reads back the same."""

import gzip
import tempfile
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyranometer import PyranometerError, ReadOptions, read_series, read_weather

TIMES = {
    "time": ("%Y-%m-%dT%H:%M:%S",),
    "Timestamp": ("%d/%m/%Y %H:%M",),
    "Date Time": ("%m/%d/%Y %I:%M:%S %p",),
    "datetime": ("%Y%m%d%H%M",),
    "Date|Time": ("%d-%b-%Y", "%H:%M"),
    "Datum|Zeit": ("%d.%m.%Y", "%H:%M:%S"),
    "Year|Month|Day|Hour|Minute": ("%Y", "%m", "%d", "%H", "%M"),
    "Year|DOY|HHMM": ("%Y", "%j", "%H%M"),
}
DATES = {
    "date": ("%Y-%m-%d",),
    "Date": ("%d/%m/%Y",),
    "DATE": ("%b %d %Y",),
    "YYYYMMDD": ("%Y%m%d",),
    "Year|Month|Day": ("%Y", "%B", "%d"),
}

layouts = st.fixed_dictionaries(
    {
        "signs": st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", ".")]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "line_end": st.sampled_from(["\n", "\r\n"]),
        "case": st.sampled_from([str, str.upper, str.lower]),
        "missing": st.sampled_from(["", "NA", "NAN", "***", "-", "-999", "-7999", "-9999"]),
        "extras": st.sets(
            st.sampled_from(
                ["title", "units row", "blank rows", "footnote", "quotes", "gzip", "shuffled", "repeats"]
            )
        ),
        "random": st.randoms(use_true_random=False),
    }
)


def write(folder, layout, names, patterns, name, unit, values):
    (separator, decimal), extras = layout["signs"], layout["extras"]
    blanks = [""] * len(patterns)
    header = (
        [[*names.split("|"), name], [*blanks, unit]]
        if "units row" in extras
        else [[*names.split("|"), f"{name} ({unit})"]]
    )
    rows = [
        [
            *map(time.strftime, patterns),
            layout["missing"] if value != value else f"{value:.2f}".replace(".", decimal),
        ]
        for time, value in values.items()
    ]
    rows += rows[3:6] * ("repeats" in extras) + [[], [*blanks, ""]] * ("blank rows" in extras)
    if "shuffled" in extras:
        layout["random"].shuffle(rows)
    rows = (
        [["Météo station 7"], []] * ("title" in extras)
        + [list(map(layout["case"], row)) for row in header]
        + rows
        + [["Checked in 2024 by the observer"]] * ("footnote" in extras)
    )
    quote = '"' * ("quotes" in extras)
    data = "".join(
        separator.join(f"{quote}{cell}{quote}" for cell in row) + layout["line_end"] for row in rows
    ).encode(layout["encoding"])
    path = Path(folder) / "file.txt"
    path.write_bytes(gzip.compress(data) if "gzip" in extras else data)
    return path


@given(
    layouts,
    st.sampled_from(list(TIMES)),
    st.sampled_from([1, 10, 60]),
    st.sampled_from(["UTC", "+05:30", "America/Lima"]),
    st.lists(st.integers(-500, 140_000), min_size=40, max_size=40),
)
def test_series(layout, names, step_min, zone, hundredths):
    ends = pd.date_range("2024-02-28 23:40", periods=40, freq=f"{step_min}min", tz=zone)
    values = pd.Series(hundredths, ends) / 100
    values.iloc[7] = float("nan")
    with tempfile.TemporaryDirectory() as folder:
        series = read_series(
            write(folder, layout, names, TIMES[names], "Global radiation", "W/m²", values),
            ReadOptions(timezone=zone),
        )
    assert series.values.to_dict() == values.dropna().to_dict() and series.step_s == 60 * step_min


@given(layouts, st.sampled_from(list(DATES)), st.lists(st.integers(0, 1200), min_size=45, max_size=45))
def test_weather(layout, names, hundredths):
    values = pd.Series(hundredths, pd.date_range("2023-12-20", periods=45)) / 100
    values.iloc[7] = float("nan")
    with tempfile.TemporaryDirectory() as folder:
        weather = read_weather(write(folder, layout, names, DATES[names], "Sunshine", "hours", values))
    assert weather.period == "day" and weather.table["sunshine_h"].to_dict() == values.dropna().to_dict()


@pytest.mark.parametrize("reader", [read_series, read_weather])
@given(
    st.lists(
        st.lists(
            st.sampled_from(
                [
                    "",
                    "time",
                    "date",
                    "year",
                    "Jan",
                    "Feb",
                    "Mar",
                    "ghi",
                    "sunshine",
                    "2024",
                    "2024-03-01",
                    "2024-03-02 10:00Z",
                    "13/1/24",
                    "10:30",
                    "1",
                    "1,5",
                    "-999",
                    "1e999",
                    '"',
                    "²",
                    "9" * 30,
                ]
            ),
            max_size=5,
        ),
        max_size=7,
    ),
    st.sampled_from(",; \t"),
)
def test_any_jumble_is_read_or_refused_but_never_crashes(reader, rows, separator):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "jumble.csv"
        path.write_text("\n".join(map(separator.join, rows)), encoding="utf-8")
        try:
            assert reader(path).understood
        except PyranometerError as refusal:
            assert "jumble.csv" in str(refusal)
