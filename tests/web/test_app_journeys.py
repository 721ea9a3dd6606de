"""The app as its own process, in Chromium on a small laptop's screen."""

import functools
import http.server
import re
import sqlite3
import subprocess
import threading
from contextlib import closing, contextmanager

import docx
import openpyxl
import pytest
from playwright.sync_api import expect

from pyranometer.simulator.typical_year import typical_year
from support.processes import started

pytestmark = pytest.mark.slow

SCREEN = {"width": 1024, "height": 600}
PATIENCE_MS = 300_000
KIT_W_M2_PER_V = 1 / (0.8e-6 * 2200)
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


class Student:
    def __init__(self, page, address, folder):
        self.page, self.folder, self.slips = page, folder, []
        page.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)
        page.on("pageerror", lambda error: self.slips.append(error))
        page.on("console", lambda message: message.type == "error" and self.slips.append(message.text))
        own = (address, "data:", "blob:")
        page.on("request", lambda request: request.url.startswith(own) or self.slips.append(request.url))
        page.goto(address)

    def press(self, name, role="button"):
        self._go(lambda: self.page.get_by_role(role, name=name).first.press("Enter"))

    def follow(self, name):
        self.press(name, "link")

    def open(self, name):
        self._go(lambda: self.page.get_by_label("Steps").get_by_role("link", name=name).press("Enter"))

    def download(self, name):
        with self.page.expect_download() as download:
            self.page.get_by_role("link", name=name).first.press("Enter")
        download.value.save_as(path := self.folder / download.value.suggested_filename)
        return path

    def sees(self, words, where="main"):
        text = " ".join(self.page.inner_text(where).split())
        found = re.search(words, text)
        assert found, text
        return found

    def _go(self, key):
        with self.page.expect_navigation():
            key()
        self.page.wait_for_url(lambda url: "/jobs/" not in url)
        assert self.page.evaluate("document.documentElement.scrollWidth") <= SCREEN["width"]
        assert self.page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        nameless = (
            "[...document.querySelectorAll('input:not([type=hidden]), textarea')].some(e => !e.labels.length)"
        )
        assert not self.page.evaluate(nameless) and not self.slips


def test_from_a_new_board_to_a_report_in_word(browser, tmp_path, cli):
    with started("app", "--no-browser") as app:
        student = Student(browser.new_page(viewport=SCREEN), app.stdout.readline().strip(), tmp_path)
        student.press("Try a simulated board")
        for journey in (set_up, name_the_station, visit, calibrate, add_weather, get_results):
            journey(student)
        student.press("End the trial")
        student.sees("Measure the sun")
        student.press("Quit")
        student.sees("The app has closed")
        assert app.wait(120) == 0
    status = cli("status", "--json").json
    assert status["boards"] == status["stations"] == []


def set_up(student):
    page = student.page
    student.follow("Say what you built")
    page.get_by_text("Upgrade or repair it").press("Enter")
    student.press("Install the software")
    student.sees("The board is logging")
    page.get_by_label("Feedback resistor").fill("2k2")
    student.press("Save, and begin the check")
    student.sees("not a plain number", "#problem")
    expect(page.get_by_label("Feedback resistor")).to_have_value("2k2")
    page.get_by_label("Feedback resistor").fill("2200")
    student.press("Save, and begin the check")
    expect(page.locator("[data-shows=signal]")).to_have_text(re.compile(r"\d\.\d{3}"))
    while page.locator("li#step").count():
        button = page.locator("#step button").first
        expect(button).to_be_focused()
        student.press(button.inner_text())
    student.sees("(9|10) of 10 steps passed")  # the sun may be down
    assert "Rf 2200" in student.download("Save the check's report").read_text(encoding="utf-8")


def name_the_station(student):
    student.follow("Name the station")
    student.page.get_by_label("Name", exact=False).first.fill("Café roof")
    student.page.get_by_label("Position").fill("36°06'00\"N 79°57'00\"W")
    student.press("Add the station")
    student.sees("36.1° N, 79.95° W.*from its first record")


def visit(student):
    student.open("Visit")
    assert int(student.sees(r"([\d,]+) new records")[1].replace(",", "")) > 119 * 1440
    student.sees("3.85 V.*DS3231 good")
    student.press("I wiped the sensor")
    student.sees("Wipes noted: 1")
    student.press("Collect now")
    student.sees("Everything is collected")


def calibrate(student):
    page = student.page

    def review(tolerance):
        constant = float(student.sees(r"(\d+) W/m² per V", ".reading")[1])
        assert constant == pytest.approx(KIT_W_M2_PER_V, rel=tolerance)
        expect(page.frame_locator("iframe").locator("h1")).to_have_text("Calibration certificate")

    student.sees("days enough", ".next")
    student.follow("Calibrate")
    student.sees("enough to calibrate", "#wired")
    student.press("Calibrate from the sky")
    review(0.1)
    student.press("Apply this calibration")
    student.press("Withdraw")
    student.sees("withdrawn", "#history")
    student.press("Undo")
    student.sees("± [\\d.]+ % in use", "#history")

    page.set_input_files("#file [type=file]", student.download("a sample file"))
    page.get_by_label("Uncertainty").fill("2,5")
    student.press("Calibrate against the file")
    assert "not stated" not in page.inner_text("main")
    review(0.01)
    student.follow("Go back")
    student.sees("Using reference.csv")
    student.press("Calibrate against the CMP3")
    review(0.01)
    assert "Calibration certificate" in student.download("Save the certificate").read_text(encoding="utf-8")
    student.press("Apply this calibration")
    with page.expect_popup() as kept:
        page.get_by_role("link", name="Its certificate").first.press("Enter")
    expect(kept.value.get_by_text("14.71").first).to_be_visible()
    kept.value.close()


def add_weather(student):
    page = student.page
    student.follow("Add weather first")
    page.get_by_label("A month and its hours").fill("\n".join(f"{month}\t5.5" for month in MONTHS))
    student.press("Read the hours")
    student.press("Add to Café roof")
    student.press("Undo")
    assert not page.get_by_text("Kept with").count()

    dropped = page.evaluate_handle(
        "text => { const d = new DataTransfer(); d.items.add(new File([text], 'met.csv')); return d }",
        "date,sunshine_h\n01/03/2024,7.1\n02/03/2024,7.2\n01/04/2024,5\n",
    )
    page.dispatch_event(".drop", "drop", {"dataTransfer": dropped})
    student.press("Read the file")
    page.get_by_label("Day first").check()
    student.press("Read the file")
    student.sees("2024-03-02 7.20")
    student.follow("Go back")
    page.set_input_files("[type=file]", student.download("a sample file"))
    student.press("Read the file")
    student.press("Add to Café roof")


def get_results(student):
    page = student.page
    student.follow("Get the report")
    months = re.findall(r"(\d{4}-(\d\d)) ([\d.]+) [\d.]+ [\d.]+ measured", student.sees(".*", ".scroll")[0])
    sky_w_m2 = typical_year().sky.values.tz_convert("-05:00")
    assert len(months) >= 4
    for _, month, shown_w_m2 in months[:4]:
        assert float(shown_w_m2) == pytest.approx(
            sky_w_m2[sky_w_m2.index.month == int(month)].mean(), rel=0.04
        )
    student.follow("Comparison")
    student.sees("Ångström-Prescott")

    student.follow("Days")
    page.locator(".calendar a").first.press("ArrowRight")
    day = page.evaluate("document.activeElement.getAttribute('aria-label')")[:10]
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert day.endswith("-02") and day in page.url
    page.get_by_text("Mark this day").press("Enter")
    student.press("Mark the period")
    expect(page.locator(f".calendar a[href*='{day}']")).to_have_class("invalid")

    report = docx.Document(student.download("Report in Word"))
    text = " ".join(paragraph.text for paragraph in report.paragraphs)
    assert "Café roof" in text and "This is a trial" in text and report.tables and report.inline_shapes
    assert "months" in openpyxl.load_workbook(student.download("Workbook")).sheetnames
    with closing(sqlite3.connect(student.download("Backup"))) as db:
        assert db.execute("SELECT count(*) FROM marks").fetchone() == (1,)


@contextmanager
def another_site(folder):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def test_launching_and_the_guards_in_a_browser(browser, tmp_path, monkeypatch, cli):
    (opener := tmp_path / "browser").write_text(f'#!/bin/sh\necho "$1" >> {tmp_path}/opened\n')
    opener.chmod(0o755)
    monkeypatch.setenv("BROWSER", str(opener))
    monkeypatch.setenv("HOME", str(tmp_path))
    with started("app") as app, another_site(tmp_path) as other:
        address = app.stdout.readline().strip()
        secret = re.fullmatch(r"http://127\.0\.0\.1:\d+/([\w-]{32})/", address)[1]
        with started("app", "--port", 1, stderr=subprocess.PIPE) as second:
            out, err = second.communicate(timeout=120)
        assert (out.strip(), second.returncode) == (address, 0) and "--port was not used" in err

        # What other users can see, the browser's command line, names a file that they cannot read.
        first, again = (tmp_path / "opened").read_text().split()
        assert first == again and secret not in first
        assert (tmp_path / first.removeprefix("file://")).stat().st_mode & 0o077 == 0
        page = browser.new_page()
        page.goto(first)
        page.wait_for_url(address)
        assert page.inner_text("h1") == "Measure the sun" and not page.context.cookies()

        (tmp_path / "index.html").write_text(
            f'<iframe src="{address}"></iframe><form method="post" action="{address}station/add">'
            '<input name="name" value="x"><input name="position" value="1 2"><button>Send</button></form>'
        )
        page.goto(other)
        assert not page.frames[1].get_by_text("Measure the sun").count()
        with page.expect_response(f"{address}station/add") as answer:
            page.click("button")
        assert answer.value.status == 403 and cli("station", "list", "--json").json["stations"] == []

        page.goto(address)
        page.get_by_role("button", name="Quit").click()
        assert app.wait(120) == 0 and not (tmp_path / first.removeprefix("file://")).exists()
