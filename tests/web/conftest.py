import html
import re
import shutil
from contextlib import closing

import pytest

from pyranometer.web.app.routes import create_app
from pyranometer.web.app.session import Session
from support.processes import eventually

SECRET = "s3cret"


class Visitor:
    """Flask's client, as a user who waits for each form's work and reads the page that follows."""

    def __init__(self, session):
        self.session = session
        self.client = create_app(session, SECRET).test_client()
        self.root = f"/{SECRET}/"

    def get(self, path):
        return self._read(self.client.get(self.root + path))

    def post(self, path, **fields):
        address = self.client.post(self.root + path, data=fields).location
        while "/jobs/" in address:
            address = eventually(lambda address=address: self.client.get(address).location)
        return self._read(self.client.get(address))

    def undo(self):
        return self.post("undo", change=self.value("change"))

    def value(self, name):
        """Of the first field of this name on the page."""
        return html.unescape(re.search(rf'name="{name}" value="([^"]*)"', self.html)[1])

    def action(self, part):
        """The first form's address on the page that holds these letters."""
        found = re.search(rf'action="{self.root}([^"]*{part}[^"]*)"', self.html)
        return html.unescape(found[1])

    @property
    def problem(self):
        found = re.search(r'<div id="problem".*?</div>', self.html, re.DOTALL)
        return _words(found[0]) if found else ""

    def _read(self, response):
        self.html = response.text
        assert response.status_code == 200, _words(self.html)
        return _words(self.html)


def _words(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


@pytest.fixture
def visitor(home, tmp_path, monkeypatch):
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    home.mkdir(exist_ok=True)
    with closing(Session(home, tmp_path / "scratch")) as session:
        yield Visitor(session)


@pytest.fixture
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("Chromium is not on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
