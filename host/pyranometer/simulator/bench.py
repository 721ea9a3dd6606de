"""A newly built kit on a student's bench, and the student's hands."""

import math
from collections.abc import Callable

from pyranometer.simulator.board import SimulatedBoard
from pyranometer.simulator.front_end import FrontEnd
from pyranometer.solar.clear_sky import ClearSky
from pyranometer.solar.site import Station

_KIT_CONSTANT_W_M2_PER_V = 1 / (0.8e-6 * 2200)
_KIT_BIAS_V = 0.068
_KIT_CEILING_V = 3.2
_USB_V, _BATTERY_V = 4.7, 3.85
_TORCHES_W_M2 = {"dark": 0, "torch": 300, "ceiling": 4000}


def kit_board(sky_w_m2: Callable[[float], float], board_id: str = "5157a7ed00000001") -> SimulatedBoard:
    """The recommended build, with a DS3231 and a battery. It has been told nothing about itself."""
    board = SimulatedBoard(board_id, sky_w_m2, _KIT_CONSTANT_W_M2_PER_V, has_rtc=True)
    board.front_end = FrontEnd(_KIT_BIAS_V, _KIT_CEILING_V)
    board.hardware.vsys_v = lambda unix_s: _USB_V if board.hardware.usb_power else _BATTERY_V
    return board


def act_out(board: SimulatedBoard, step: str | None) -> None:
    """Does what a step of `check` asks, to a board that is plugged in. After any other it sees the sky."""
    board.lamp_w_m2 = _in_hand(_TORCHES_W_M2[step]) if step in _TORCHES_W_M2 else None
    if step == "coin cell":
        board.is_cut_wanted = True


def clear_sky(station: Station) -> Callable[[float], float]:
    sky = ClearSky.at(station)
    return lambda unix_s: float(sky.w_m2([unix_s])[0])


def _in_hand(light_w_m2: float) -> Callable[[float], float]:
    return lambda unix_s: light_w_m2 * (1 + 0.1 * math.sin(4 * unix_s))
