"""Monthly sunshine as people paste it from a spreadsheet, a paper or a web page, or type it."""

import calendar

import pandas as pd
import pytest

from pyranometer import PyranometerError
from pyranometer.files.weather import read_pasted

NAMES = calendar.month_abbr[1:]
HOURS = [5.5 + month / 4 for month in range(12)]
TEXTS = [str(hours) for hours in HOURS]


def lines(form, **more):
    return "\n".join(
        form.format(n=at + 1, name=NAMES[at], full=calendar.month_name[at + 1], h=TEXTS[at], **more)
        for at in range(12)
    )


NO_YEAR = {
    "a row with tabs": "\t".join(TEXTS),
    "a row with spaces": " ".join(TEXTS),
    "a row with commas": ",".join(TEXTS),
    "a row as a list": ", ".join(TEXTS),
    "decimal commas": " ".join(TEXTS).replace(".", ","),
    "a labelled row and its mean": "Sunshine hours\t" + "\t".join(TEXTS) + "\t6.9",
    "a column": "\r\n".join(TEXTS) + "\r\n",
    "a column under a header": "Hours of sunshine per day\n" + "\n".join(TEXTS),
    "names down": lines("{name}\t{h}"),
    "names down, typed": lines("{full}: {h}"),
    "names down, with commas": lines("{name},{h}"),
    "names down and a total": lines("{name} {h}") + "\nTotal 82.5",
    "numbers down": lines("{n}\t{h}"),
    "a header": "Month\tSunshine (h)\n" + lines("{name}\t{h}"),
    "a header, typed": "Month Sunshine hours\n" + lines("{name} {h}"),
    "names across": "\t".join(NAMES) + "\n" + "\t".join(TEXTS),
    "names across with a corner": "Month\t"
    + "\t".join(NAMES)
    + "\tYear\nMean daily sunshine hours\t"
    + "\t".join(TEXTS)
    + "\t6.9",
    "names across with a blank corner": "\t" + "\t".join(NAMES) + "\nSunshine\t" + "\t".join(TEXTS),
    "numbers across": " ".join(map(str, range(1, 13))) + "\n" + " ".join(TEXTS),
    "all on one line": lines("{name} {h}").replace("\n", ", "),
    "a cell on each line": lines("{name}\n{h}"),
    "totals": "\t".join(str(hours * calendar.mdays[at + 1]) for at, hours in enumerate(HOURS)),
    "hours and minutes": " ".join(f"{int(hours)}:{int(hours % 1 * 60):02d}" for hours in HOURS),
}


@pytest.mark.parametrize("form", NO_YEAR)
def test_twelve_months_with_no_year(form):
    found = read_pasted(NO_YEAR[form])
    assert (found.period, found.table.to_dict("list"), found.warnings) == (
        "long-term",
        {"sunshine_h": HOURS},
        [],
    )


def both_years(form):
    return lines(form, year=2022, yy=22) + "\n" + lines(form, year=2023, yy=23)


ROW = "\t".join(TEXTS)
YEARS = {
    "a row for each year": f"2022\t{ROW}\n2023\t{ROW}",
    "with the years' means": f"2022\t{ROW}\t6.9\n2023\t{ROW}\t6.9\nMean\t{ROW}\t6.9",
    "under names": "\t" + "\t".join(NAMES) + f"\n2022\t{ROW}\n2023\t{ROW}",
    "under names and a corner": "Year " + " ".join(NAMES) + f"\n2022 {ROW}\n2023 {ROW}".replace("\t", " "),
    "years across": "Month\t2022\t2023\n" + lines("{name}\t{h}\t{h}"),
    "years across a blank corner": "\t2022\t2023\n" + lines("{name}\t{h}\t{h}"),
    "years across, typed": "2022 2023\n" + lines("{name} {h} {h}"),
    "ISO months": both_years("{year}-{n:02d}\t{h}"),
    "a spreadsheet's months": both_years("{name}-{yy}\t{h}"),
    "names and years": both_years("{full} {year} {h}"),
    "years and names": both_years("{year}\t{name}\t{h}"),
    "years and numbers": both_years("{year},{n},{h}"),
    "numbers and years": both_years("{n}\t{year}\t{h}"),
    "a year above its months": f"2022\n{lines('{name} {h}')}\n\n2023\n{lines('{name} {h}')}",
    "a year above two years' values": "2022\n" + "\n".join(TEXTS * 2),
    "dated months across": both_years("{name}-{yy}").replace("\n", "\t") + f"\n{ROW}\t{ROW}",
    "a header": "Year\tMonth\tSunshine\n" + both_years("{year}\t{n}\t{h}"),
}


@pytest.mark.parametrize("form", YEARS)
def test_months_with_years(form):
    found = read_pasted(YEARS[form])
    months = pd.date_range("2022-01", periods=24, freq="MS")
    assert found.table.to_dict() == {"sunshine_h": dict(zip(months, HOURS * 2, strict=True))}
    assert (found.period, found.warnings) == ("month", [])


@pytest.mark.parametrize(
    "text",
    [
        "\t".join([TEXTS[0], "", *TEXTS[2:]]),
        " ".join([TEXTS[0], "-", *TEXTS[2:]]),
        "\n".join([TEXTS[0], "", *TEXTS[2:]]),
        lines("{name}\t{h}").replace(TEXTS[1], ""),
        lines("{name} {h}").replace(f"Feb {TEXTS[1]}\n", ""),
    ],
    ids=range(5),
)
def test_a_missing_month_moves_no_other(text):
    found = read_pasted(text).table["sunshine_h"]
    assert dict(zip(found.index.month, found, strict=True)) == {
        at + 1: HOURS[at] for at in range(12) if at != 1
    }


def test_months_run_on_into_the_next_year():
    found = read_pasted("Nov 2022 8.1\nDec 8.2\nJan 8.3").table
    assert list(found.index.strftime("%Y-%m")) == ["2022-11", "2022-12", "2023-01"]


def test_a_header_gives_the_variable_and_the_unit():
    assert list(read_pasted("Tmax\n" + "\n".join(TEXTS)).table) == ["tmax_c"]
    assert read_pasted("Sunshine (%)\t" + "\t".join(["50"] * 12)).table["sunshine_fraction"].mean() == 0.5


@pytest.mark.parametrize(
    "text",
    [
        *("", "sunshine", " ".join(TEXTS[:11]), " ".join([*TEXTS, "9"]), f"{ROW}\n{ROW}", "Jan 5 6\nFeb 6 7"),
        *(
            f"2022 {' '.join(TEXTS[:11])}\n2023 {' '.join(TEXTS)}",
            "Jan 5\nFeb 2023 6",
            "13/01/2023 5",
            "Jan 5\nFbe 6",
        ),
        f"Sunshine\t{ROW}\nRain\t{ROW}",
    ],
    ids=range(11),
)
def test_what_would_be_a_guess_is_refused(text):
    with pytest.raises(PyranometerError, match="Pasted text"):
        read_pasted(text)
