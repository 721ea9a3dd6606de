"""The real MicroPython image on an emulated RP2040. Set PYRANOMETER_UF2 to a Pico's image to run these."""

import os

import pytest

from support.emulator import EmulatedPico
from support.flash_images import FlashImage


@pytest.fixture
def uf2():
    if not os.environ.get("PYRANOMETER_UF2"):
        pytest.skip("cannot run here: PYRANOMETER_UF2 names no MicroPython image")
    return os.environ["PYRANOMETER_UF2"]


@pytest.fixture
def image(uf2, tmp_path):
    """A blank flash. Writing files into it is far quicker than installing them through the emulator."""
    return FlashImage(tmp_path / "board")


@pytest.fixture
def power_up(uf2, monkeypatch):
    """Gives a chip with this flash and these I²C chips, some seconds after its power came."""

    def start(image=None, seconds=5, **options):
        pico = EmulatedPico(options.pop("uf2", uf2), monkeypatch, image and image.data, **options)
        pico.run_for(seconds)
        return pico

    return start


def pytest_collection_modifyitems(items):
    for item in items:
        if "uf2" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
