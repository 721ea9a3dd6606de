import os
import subprocess

import numpy as np
import pytest

from pyranometer.archive.database import open_archive
from pyranometer.check.build import KIT, save_build
from pyranometer.device.link import Link
from pyranometer.device.visit import visit_board
from pyranometer.simulator.board import SimulatedBoard
from support.emulator import EmulatedPico
from support.flash_images import FlashImage
from support.micropython import micropython
from support.prompt_board import PORT, PromptBoard
from support.skies import SHARED_DATA, real_sky


def capacity(folder):
    """Real months at the real rate of sampling, with straight lines between the file's minutes."""
    with pytest.MonkeyPatch.context() as monkeypatch:
        pico = PromptBoard(FlashImage(folder / "board").install(), monkeypatch).power_up()
        with open_archive(folder) as db:
            save_build(db, folder, PORT, visit_board(db, folder, PORT).board, KIT)
        room_bytes = Link(pico.power_up(), PORT, timeout_s=20).ask("hello")["capacity_bytes"]
        pico.cut_power()
    yield f"{room_bytes:,} B for records on a Pico's littlefs, beside the code and the settings"
    cases = (("03", None), ("06", None), ("12", None), ("06", 15))
    for month, reference_uv_per_w_m2 in cases if SHARED_DATA.is_dir() else ():
        minutes = real_sky(SHARED_DATA, month)["GHI"].clip(lower=0).interpolate().to_numpy()
        seconds = np.interp(np.arange(60 * len(minutes) + 2) / 60, np.arange(len(minutes)), minutes).tolist()
        board = SimulatedBoard(
            "ab",
            lambda unix_s, seconds=seconds: seconds[int(unix_s)],
            reference_uv_per_w_m2=reference_uv_per_w_m2,
        )
        board.power_on(0)
        board.run_until(60 * len(minutes))
        hello = board.link().ask("hello")
        size = hello["used_bytes"] / hello["next_seq"]
        wired = ", with a CMP3" if reference_uv_per_w_m2 else ""
        yield f"Lyngby 2016-{month}{wired}: {size:.2f} B a minute, {room_bytes / size / 1440:.0f} days"


def littlefs(folder):
    command, environment = micropython(folder)
    for check in ("check_power_cuts", "check_a_year_of_wear_and_heap"):
        done = subprocess.run(
            [*command, "-c", f"import littlefs_checks as c; c.{check}()"],
            env=environment,
            capture_output=True,
            text=True,
            check=True,
        )
        yield done.stdout.strip()


def awake(folder):
    if not os.environ.get("PYRANOMETER_UF2"):
        yield "not run: PYRANOMETER_UF2 names no MicroPython image"
        return
    with pytest.MonkeyPatch.context() as monkeypatch:
        image = FlashImage(folder / "board").install_compiled()
        pico = EmulatedPico(os.environ["PYRANOMETER_UF2"], monkeypatch, image.data)
        pico.run_for(5)
        looks = looks_awake = 0
        until_s = pico.seconds + 120
        while pico.seconds < until_s:
            pico.run_for(0.00137)  # out of step with the firmware's seconds
            looks += 1
            looks_awake += not pico.mcu.core.waiting
        yield f"{100 * looks_awake / looks:.2f} % of two minutes"


ALL = (capacity, littlefs, awake)
