import re
import time

import pandas as pd
import pytest

from pyranometer.web.routes import create_app
from support.field import BOARD, DAY_S, deploy, new_board, run_for, visit
from support.processes import started
from support.skies import BAUCHI, cloudy_sky

NAME = '<img src=x onerror="window.hit=1"> & </title><script>window.hit=1</script> `a/b?c#d'


@pytest.fixture
def board(db):
    """It has logged until five minutes ago."""
    start = pd.Timestamp(time.time() - 3 * DAY_S - 300, unit="s").floor("min")
    board = new_board(cloudy_sky(start, 4))
    run_for(board, 3 * DAY_S)
    visit(db, board)
    deploy(db, BAUCHI, name=NAME)
    return board


@pytest.fixture
def client(home):
    home.mkdir(exist_ok=True)
    return create_app(home).test_client()


def day_page(client, day):
    return client.get(f"/?date={day}").text.replace("\u00a0", " ")


def test_with_no_data_it_says_what_to_do(client, cli):
    assert "pyranometer station add" in client.get("/").text
    cli("station", "add", "roof", "--lat", 1, "--lon", 2)
    assert "pyranometer pull" in client.get("/").text


@pytest.mark.parametrize(
    ("host", "code"),
    [
        ("localhost:8080", 200),
        ("127.0.0.1:8080", 200),
        ("[::1]:80", 200),
        ("rebound.example", 400),
        ("localhost.example", 400),
        ("192.0.2.7", 400),
        ("[", 400),
    ],
)
def test_the_host_header(client, host, code):
    assert client.get("/", environ_overrides={"HTTP_HOST": host}).status_code == code


def test_it_only_reads_and_explains_bad_requests(client, board):
    assert client.post("/").status_code == 405
    assert client.get("/?date=soon").status_code == client.get("/days.csv").status_code == 400
    assert "no station" in client.get("/days.csv?station=x").text


@pytest.mark.slow
def test_in_a_browser_on_a_phone(board, db, cli, browser):
    cli("mark", "--station", NAME, "--start", "2020-01-01", "--end", "2020-01-01", "--note", "<b>dew</b>")
    with started("serve", "--port", 0) as server:
        address = server.stdout.readline().strip()
        page = browser.new_page(viewport={"width": 360, "height": 740})
        requested = []
        page.on("request", lambda request: requested.append(request.url))
        page.goto(address)
        assert page.inner_text("h1") == page.title() == NAME and page.evaluate("window.hit") is None
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True, True]
        assert all(
            words in page.inner_text("main").replace("\u00a0", " ")
            for words in ("min ago", "days left", "power-up", "Battery", "<b>dew</b>", "not independent")
        )
        assert page.get_attribute("meta[http-equiv=refresh]", "content") == "60"

        page.click("text=Day before")
        assert "no records" not in page.inner_text("main") and "Today," not in page.inner_text("main")
        with page.expect_download() as download:
            page.click("nav >> text=Minutes")
        assert len(pd.read_csv(download.value.path())) == 3 * 1440
        page.click("nav >> text=Report")
        assert page.inner_text("h1") == f"Solar radiation at {NAME}"
        assert address.startswith("http://127.0.0.1:") and all(
            url.startswith((address, "data:")) for url in requested
        )


def test_the_page_agrees_with_status_and_daily(client, db, cli):
    sky = cloudy_sky("2024-03-01", 3)
    board = new_board(sky)
    run_for(board, 2.5 * DAY_S)
    visit(db, board)
    deploy(db, BAUCHI)
    latest_w_m2 = cli("status", "--json").json["boards"][0]["latest"]["ghi_w_m2"]
    page = day_page(client, "2024-03-02")
    assert latest_w_m2 > 100 and f'"reading">{latest_w_m2:.0f} W/m²' in page and "CMP3" not in page
    total_kwh_m2 = float(re.search(r"Total: ([\d.]+) kWh/m²", page)[1])
    assert total_kwh_m2 == pytest.approx(sky["2024-03-02"].sum() / 60_000, rel=0.01)
    partial = re.search(r"recorded minutes: ([\d.]+) kWh/m².*not valid", day_page(client, "2024-03-03"))
    assert float(partial[1]) == pytest.approx(sky["2024-03-03":"2024-03-03 12:00"].sum() / 60_000, rel=0.01)


def test_a_wired_cmp3_is_shown_in_millivolts_until_its_sensitivity_is_known(client, db, cli):
    sky = cloudy_sky("2024-03-01", 6)
    board = new_board(sky, reference_uv_per_w_m2=14.71)
    run_for(board, 5.5 * DAY_S)
    visit(db, board)
    deploy(db, BAUCHI)
    true_w_m2 = sky["2024-03-06 12:00:00"]
    page = day_page(client, "2024-03-02")
    shown_mv = float(re.search(r"The CMP3 beside it: ([\d.]+) mV", page)[1])
    assert shown_mv == pytest.approx(true_w_m2 * 14.71e-3, rel=0.02) and "signal through the day" in page
    cli("calibrate", "--board", BOARD, "--sensitivity", "14.71", "--apply")
    page = day_page(client, "2024-03-02")
    assert int(re.search(r"The CMP3 beside it: (\d+) W/m²", page)[1]) == pytest.approx(true_w_m2, rel=0.02)
    assert "drawn at 14.71 µV" in page
