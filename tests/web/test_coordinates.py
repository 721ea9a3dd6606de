import pytest

from pyranometer.errors import PyranometerError
from pyranometer.solar.coordinates import parse_latitude, parse_longitude, parse_position

BAUCHI = (10 + 19 / 60, 9 + 50 / 60)
SANTIAGO = (-33.45, -70.66)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("10.316667, 9.833333", BAUCHI),
        ("10.316667,9.833333", BAUCHI),
        ("(10.316667 9.833333)", BAUCHI),
        ("10,316667, 9,833333", BAUCHI),
        ("10,316667; 9,833333", BAUCHI),
        ("10°19'00.0\"N 9°50'00.0\"E", BAUCHI),
        ("10°19′00″N, 9°50′00″E", BAUCHI),
        ("10º 19’ 0’’ n 9º 50’ 0’’ e", BAUCHI),
        ("N 10° 19.000' E 009° 50.000'", BAUCHI),
        ("N10 19 E9 50", BAUCHI),
        ("10 19 00 N 9 50 00 E", BAUCHI),
        ("10:19:00N9:50:00E", BAUCHI),
        ("9.833333° E, 10.316667° N", BAUCHI),
        ("Lat: 10.316667 Long: 9.833333", BAUCHI),
        ("10.316667 north, 9.833333 east", BAUCHI),
        ("−33.45,\u00a0−70.66", SANTIAGO),
        ("33.45000° S, 70.66000° W", SANTIAGO),
        ("-33°27', -70°39'36\"", SANTIAGO),
        ("geo:-33.45,-70.66;u=10", SANTIAGO),
        ("https://www.google.com/maps/@-33.45,-70.66,15z", SANTIAGO),
        ("https://www.google.com/maps/place/x/@-33.1,-70.1,9z/data=!3m1!8m2!3d-33.45!4d-70.66", SANTIAGO),
        ("https://maps.apple.com/?ll=-33.45%2C-70.66&q=Pin", SANTIAGO),
        ("https://www.openstreetmap.org/?mlat=-33.45&mlon=-70.66#map=9/-33.1/-70.1", SANTIAGO),
        ("https://www.openstreetmap.org/#map=15/-33.45/-70.66", SANTIAGO),
        ("5°39'N 0°11'W", (5.65, -11 / 60)),
    ],
)
def test_a_position(text, expected):
    assert parse_position(text) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "Bauchi",
        "10.3167",
        "10,31",  # one number with a decimal comma, or two
        "10 19 9 50",
        "10°61'N 9°50'E",
        "10.5°19'N 9°50'E",
        "10 N 9 S",
        "-10 N, 9 E",
        "100.2, 9.8",
        "10 N, 9 O",  # west in French, east in German
        "https://maps.app.goo.gl/abc",
    ],
)
def test_what_is_unclear_is_refused(text):
    with pytest.raises(PyranometerError):
        parse_position(text)


def test_one_angle():
    assert parse_latitude("-0°30'") == parse_latitude("0,5 S") == parse_longitude("-5e-1") == -0.5
    for parse, text in [(parse_latitude, "9 E"), (parse_latitude, "nan"), (parse_longitude, "181")]:
        with pytest.raises(PyranometerError):
            parse(text)
