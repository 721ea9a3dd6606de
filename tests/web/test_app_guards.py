"""Who may act through the app, and what a dropped file can do."""

import io
import re

import pytest

from pyranometer.archive import stations
from pyranometer.web.app.messages import prose

STATION = {"name": "roof", "position": "10.3, 9.8"}
WEATHER = b"month,sunshine_h\n2024-01,8.1\n2024-02,8.5\n"


def test_every_route_needs_the_secret(visitor):
    rules = list(visitor.client.application.url_map.iter_rules())
    assert len(rules) > 30
    for rule in rules:
        path, method = re.sub("<.*?>", "1", rule.rule), "POST" if "POST" in rule.methods else "GET"
        for prefix in ("", "/trial", "/s3cre", "/s3cretx", "/sécret"):
            answer = visitor.client.open(prefix + path, method=method)
            assert answer.status_code == 403 and "s3cret" not in answer.text
    assert not visitor.session.quitting.is_set()


@pytest.mark.parametrize(
    ("headers", "is_obeyed"),
    [
        ({"Origin": "http://localhost", "Sec-Fetch-Site": "same-origin"}, True),
        ({"Origin": "http://localhost:8000"}, False),
        ({"Origin": "https://other.example"}, False),
        ({"Origin": "null"}, False),
        ({"Sec-Fetch-Site": "same-site"}, False),
        ({"Host": "rebound.example", "Origin": "http://rebound.example"}, False),
        ({"Host": "localhost.example"}, False),
    ],
)
def test_another_page_cannot_act_even_with_the_secret(visitor, db, headers, is_obeyed):
    answer = visitor.client.post(visitor.root + "station/add", data=STATION, headers=headers)
    visitor.session.real.jobs.close()
    assert answer.status_code == (303 if is_obeyed else 403)
    assert bool(stations.all_stations(db)) == is_obeyed


def test_the_secret_is_in_no_cookie_and_no_referrer(visitor):
    headers = visitor.client.get(visitor.root).headers
    assert "Set-Cookie" not in headers and headers["Referrer-Policy"] == "same-origin"
    assert "script-src 'self';" in headers["Content-Security-Policy"]
    assert visitor.client.get(visitor.root + "quit").status_code == 405


@pytest.mark.parametrize(
    "name",
    ["../../out.csv", "..\\..\\out.csv", "{tmp}/out.csv", "..", "CON.csv", "数据.csv", "a" * 300 + ".csv"],
)
def test_an_uploads_name_is_never_a_path(visitor, tmp_path, name):
    visitor.post("station/add", **STATION)
    page = visitor.post("weather/file", files=(io.BytesIO(WEATHER), name.format(tmp=tmp_path)))
    assert "What was understood" in page
    (saved,) = [
        path for path in tmp_path.rglob("*") if path.is_file() and path.stat().st_size == len(WEATHER)
    ]
    assert saved.parent.parent == tmp_path / "scratch" / "uploads"
    visitor.session.close()
    assert not saved.exists()


def test_an_upload_over_the_readers_limit_is_refused_unread(visitor):
    answer = visitor.client.post(
        visitor.root + "weather/file",
        content_type="multipart/form-data; boundary=x",
        environ_overrides={"CONTENT_LENGTH": str(2 << 30)},
    )
    assert answer.status_code == 413 and "too large" in answer.text


def test_only_a_port_that_was_found_is_opened(visitor, mocker):
    opened = mocker.patch("serial.serial_for_url")
    visitor.post("visit/collect?port=loop://")
    assert "no longer plugged in" in visitor.problem and not opened.called


def test_users_text_stays_text(visitor):
    name = '<img src=x onerror="hit()"> `<b>` {board}'
    visitor.post("station/add", name=name, position="1 2")
    visitor.post("results/mark", start="2024-01-01", end="2024-01-01", note=name)
    for path in ("", "station", "visit", "weather", "results", "results/days", "results/comparison"):
        assert name in visitor.get(path) and "<img src=x" not in visitor.html


def test_a_command_becomes_a_link_only_where_a_page_does_the_same(visitor):
    with visitor.client.application.test_request_context():
        assert prose("<i> Run `pyranometer pull`.") == '&lt;i&gt; Use <a href="/visit">the Visit page</a>.'
        assert prose("Run `pyranometer date <b>`") == "Run <code>pyranometer date &lt;b&gt;</code>"
