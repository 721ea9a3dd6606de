"""The app and the boards that it finds on USB."""

import re
import time
from types import SimpleNamespace

import pytest

from pyranometer.archive import boards
from pyranometer.check.build import current_build, needs_build
from pyranometer.simulator.bench import kit_board
from pyranometer.simulator.port import SocketPort, plugged_in
from support.flash_images import FlashImage, board_files
from support.processes import eventually, started
from support.prompt_board import PORT, PromptBoard

KIT_FORM = {"sensor": "silicon", "rf": "2200", "vref": "3,27", "bias": "yes"}


@pytest.fixture
def usb(visitor, monkeypatch):
    """The names of the ports on which a Pico is found."""
    ports = []
    monkeypatch.setattr(
        "serial.tools.list_ports.comports",
        lambda: [SimpleNamespace(device=port, vid=0x2E8A, pid=5, serial_number="") for port in ports],
    )
    return ports


@pytest.fixture
def board(usb):
    """It has logged for two hours in the dark, and is now plugged in."""
    board = kit_board(lambda unix_s: 0.0)
    board.hardware.sample_period_s = 60
    board.power_on(time.time() - 7230)
    board.set_clock()
    board.run_until(time.time())
    with plugged_in(board, SocketPort()) as port:
        usb.append(port)
        yield board
        usb.clear()


def test_it_collects_by_itself_and_what_was_built_can_be_undone(visitor, board, usb, db):
    collector, board_id = visitor.session.real.collector, board.hardware.board_id
    collector.start()
    eventually(lambda: collector.plugged_in()[0].board)
    assert int(re.search(r"(\d+) new records", visitor.get("visit"))[1]) in (119, 120, 121)
    assert "Next Say what the board" in visitor.get("board")
    live = f"{visitor.root}board/live?port={usb[0]}"
    assert int(visitor.client.get(live).json["ghi"]) > 30  # the defaults are for another circuit

    page = visitor.post(visitor.action("board/build"), **KIT_FORM)
    assert "Next Finish the check" in page and "Cover the sensor" in page
    assert current_build(db, board_id).rf_ohm == 2200
    assert abs(int(visitor.client.get(live).json["ghi"])) <= 1
    board.misbuild("floating pin")
    assert "failed Dark The input is floating" in visitor.post("board/check/dark")

    usb.clear()
    assert "not plugged in" in visitor.get("visit")
    visitor.undo()
    assert needs_build(db, board_id) and current_build(db, board_id).rf_ohm == 4700


def test_a_board_that_is_plugged_in_is_not_asked_for(visitor, board, usb, cli):
    collector = visitor.session.real.collector
    collector.start()
    eventually(lambda: collector.plugged_in()[0].board)
    collector.stop()
    cli("station", "add", "roof", "--lat", 10, "--lon", 10)
    cli("deploy", "--station", "roof")
    cli("configure", "--rf", 2200)
    before = visitor.get("board")
    assert "Next" in before and "its new settings" not in before
    usb.clear()
    assert "its new settings" in visitor.get("board")


def test_with_no_board_the_advice_names_no_port_option(visitor, mocker):
    mocker.patch("pyranometer.device.install.bootsel._mount_points", return_value=[])
    visitor.post("board/flash", form="flash")
    assert "No board was found" in visitor.problem and "--port" not in visitor.problem


@pytest.mark.slow
def test_it_works_beside_a_daemon(visitor, board, usb, db, home):
    with started("run", "--port", usb[0], "--home", home) as daemon:
        eventually(lambda: boards.all_boards(db))
        visitor.session.real.collector.start()
        eventually(lambda: visitor.session.real.collector.plugged_in()[0].board)
        visitor.get("visit")
        page = visitor.post(visitor.action("visit/collect"))
        assert "Everything is collected" in page and daemon.poll() is None
        visitor.session.real.collector.stop()


@pytest.mark.slow
def test_flashing_asks_before_it_stops_another_program(visitor, usb, tmp_path, monkeypatch):
    image = FlashImage(tmp_path / "board")
    image.write({"main.py": b"print('mine')\n"})
    pico = PromptBoard(image, monkeypatch).power_up()
    usb.append(PORT)
    try:
        assert "Stop the other program" in visitor.post("board/flash", form="flash")
        assert "Tick the box" in visitor.problem
        assert "The board is logging" in visitor.post("board/flash", form="flash", **{"set-aside": "yes"})
    finally:
        pico.cut_power()
    assert image.code().items() >= board_files().items()
