"""Upgrading and repairing a board on the emulated chip."""

from pathlib import Path

import pytest

from pyranometer.device.install.bootsel import without_startup_files
from pyranometer_firmware import VERSION
from support.emulator import BEGAN_S, BOARD, PORT, ask
from support.flash_images import (
    FlashImage,
    History,
    archived,
    board_files,
    collect_image,
    compiled_files,
    fatal_flips,
    first_release,
)
from support.micropython import ROOT

NAME = "0123456789ab"
DAY = 1440
COMMANDS = "pyranometer_firmware/commands.py"


@pytest.fixture
def old_image(uf2, tmp_path):
    return FlashImage(tmp_path / "old", firmware=first_release(tmp_path / "release"))


@pytest.fixture
def bytecode(uf2, tmp_path, mocker):
    """Makes `flash` install the firmware compiled, where the source would only add a minute."""
    files = compiled_files(ROOT / "firmware", tmp_path)
    mocker.patch("pyranometer.device.install.installer.firmware_files", return_value=files)


def ended_history(minutes):
    history = History(NAME, BEGAN_S - 60 * (minutes + 2 * DAY))
    history.configure(vref_uv=3_000_000)
    return history.run(minutes)


def segments_on(image):
    return {path: data for path, data in image.files().items() if path.endswith(".seg")}


def code_on(pico, image):
    image.data = pico.flash
    return image.code()


def test_upgrading_the_first_release_with_a_full_log_keeps_every_record(cli, power_up, old_image, db):
    history = History(NAME, BEGAN_S - 600 * 86400).run(300 * DAY)
    old_image.install().log(history)
    while f"data/log-{NAME}/00000000.seg" in segments_on(old_image):
        old_image.log(history.run(20 * DAY))
    # Fetching a whole flash would take the emulator ten minutes, so all but the last day is collected.
    collect_image(db, old_image, history, BOARD)
    segments = segments_on(old_image.log(history.run(DAY)))
    pico = power_up(old_image)
    before = ask("hello")
    assert before["firmware"] == "1.0.0" and before["first_seq"] > 0
    cli("flash", "--port", PORT)
    held = dict(list(enumerate(history.records))[before["first_seq"] :])
    assert held.items() <= archived(db)[NAME].items()

    # They are all still on the board too, for another laptop, and it goes on logging.
    pico.run_for(100)
    after = ask("hello")
    assert after["first_seq"] == before["first_seq"] and after["next_seq"] > before["next_seq"]
    assert after["firmware"] == VERSION and after["faults"]["count"] == 0 and pico.resets == 0
    assert code_on(pico, old_image) == board_files()
    kept = segments_on(old_image)
    assert all(kept[path].startswith(data) for path, data in segments.items())
    print(f"{len(held)} records kept")


@pytest.mark.parametrize("stray", [f"data/log-{NAME}/notes.seg", "data"])
@pytest.mark.usefixtures("bytecode")
def test_a_stray_file_that_keeps_the_first_release_resetting(cli, power_up, old_image, stray):
    old_image.install_compiled()
    if stray != "data":
        old_image.log(ended_history(100))
    pico = power_up(old_image.write({stray: b"hello"}), seconds=15)
    assert pico.resets == 1
    assert "The board is logging" in cli("flash", "--port", PORT).out
    before, resets = ask("hello"), pico.resets
    pico.run_for(100)
    assert ask("hello")["next_seq"] > before["next_seq"] >= 100 * (stray != "data")
    assert pico.resets == resets


@pytest.mark.usefixtures("bytecode")
def test_a_first_release_that_runs_but_cannot_answer(cli, power_up, old_image):
    source = board_files(old_image.firmware)[COMMANDS]
    power_up(
        old_image.install_compiled()
        .log(ended_history(100))
        .write({COMMANDS: source.partition(b"_COMMANDS = ")[0]})
    )
    assert "No logger answers" in cli("pull", "--port", PORT, fails=True).err
    assert "100 new records" in cli("flash", "--port", PORT).out


@pytest.mark.usefixtures("bytecode")
def test_a_failing_import_is_reported_tried_again_and_repaired(cli, power_up, image):
    pico = power_up(image.install_compiled().log(ended_history(100)).write({COMMANDS: b"def ("}), seconds=70)
    assert pico.resets == 1
    assert "SyntaxError" in cli("pull", "--port", PORT, fails=True).err
    assert "100 new records" in cli("flash", "--port", PORT).out


@pytest.mark.usefixtures("bytecode")
def test_a_power_cut_while_it_unpacks(cli, power_up, old_image):
    pico = power_up(old_image.install_compiled().log(ended_history(100)))
    run_for, cut_at_s = pico.run_for, []

    def run_until_unpacking(seconds):
        run_for(0.02)
        if not cut_at_s and b"Ads1115" in pico.flash:
            cut_at_s.append(pico.seconds)
            pico.cut_power(10)

    pico.host_time.sleep = run_until_unpacking
    assert "repeat `pyranometer flash`" in cli("flash", "--port", PORT, fails=True).err
    assert b"def unpack(" in code_on(pico, old_image)["main.py"]
    pico.run_for(20)
    hello = ask("hello")
    assert (hello["firmware"], hello["next_seq"]) == (VERSION, 100)
    assert code_on(pico, old_image)["main.py"] == board_files()["main.py"]


@pytest.mark.usefixtures("bytecode")
def test_a_flipped_bit(cli, power_up, image, db):
    history = ended_history(3 * DAY)
    image.install().log(history)
    (image.data,) = fatal_flips(image, 1, seed=1, formatted=False)
    power_up(image)
    assert "recover the records" in cli("pull", "--port", PORT, fails=True).err
    assert f"Recovered {3 * DAY} records" in cli("flash", "--port", PORT).err
    assert next(iter(archived(db).values())) == dict(enumerate(history.records))
    assert ask("settings")["values"]["vref_uv"] == 3_000_000


@pytest.mark.usefixtures("bytecode")
def test_safe_mode_gets_past_a_boot_file_that_never_returns(cli, power_up, image, uf2, tmp_path, mocker):
    image.install_compiled().log(ended_history(100)).write(
        {"boot.py": b"import time\nwhile True: time.sleep(1)"}
    )
    assert not power_up(image).is_on_usb

    safe = tmp_path / "safe.uf2"
    safe.write_bytes(without_startup_files(Path(uf2).read_bytes()))
    pico = power_up(image, uf2=safe)
    mocker.patch("pyranometer.device.install.procedure.find_port", return_value=PORT)
    assert "without --safe-mode" in cli("flash", "--uf2", uf2, "--safe-mode", fails=True).err

    image.data = pico.flash
    power_up(image)
    assert "100 new records" in cli("pull", "--port", PORT).out


@pytest.mark.usefixtures("bytecode")
def test_a_boot_file_that_loops_while_usb_is_up(cli, power_up, image):
    pico = power_up(image.install_compiled())
    pico.type(b"repl\r")
    pico.type(b"f = open('boot.py', 'w'); f.write('import time\\nwhile 1: time.sleep(1)'); f.close()\r\x04")
    began_s = pico.seconds
    message = cli("flash", "--port", PORT, fails=True).err
    assert "boot.py never returns" in message and "--safe-mode" in message
    assert pico.seconds - began_s < 90


@pytest.mark.usefixtures("bytecode")
def test_a_board_left_at_the_prompt_on_its_battery_starts_again(cli, power_up, image, mocker):
    pico = power_up(image.install_compiled())
    mocker.patch("pyranometer.device.install.installer.install_firmware", side_effect=SystemExit(1))
    mocker.patch("pyranometer.device.install.prompt.Prompt.restart")
    cli("flash", "--port", PORT, fails=True)
    pico.run_for(1810)
    assert pico.resets == 1 and ask("hello")["uptime_s"] < 20
