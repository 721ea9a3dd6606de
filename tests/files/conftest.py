import pytest

from pyranometer import ReadOptions, read_series, read_weather


@pytest.fixture
def path(tmp_path):
    def write(content, name="data.csv"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def weather(path):
    def read(content, near=None, needs=None, **options):
        return read_weather(path(content), ReadOptions(**options), near=near, needs=needs)

    return read


@pytest.fixture
def series(path):
    return lambda content, **options: read_series(
        path(content), ReadOptions(**options), default_timezone="UTC"
    )
