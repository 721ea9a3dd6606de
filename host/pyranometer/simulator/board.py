"""The real firmware on simulated hardware, with a power switch and a cable."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

from pyranometer.device.link import Link
from pyranometer.simulator import parts
from pyranometer.simulator.front_end import FrontEnd, Misbuild
from pyranometer.simulator.hardware import SimulatedHardware
from pyranometer.simulator.i2c_parts import Ads1115Chip, Ds3231Chip, SimulatedBus
from pyranometer_firmware.logger import Logger

if TYPE_CHECKING:
    from pyranometer_firmware.hardware import PicoHardware

DESIGN_CONSTANT_W_M2_PER_V = 1500 / 2.8


class SimulatedBoard:
    """A board under a sky, which gives W/m² at a Unix time.

    Its life can be changed at any moment: `constant_w_m2_per_v` for another Rf or photodiode,
    `front_end`, `hardware.adc.vref_v` and `.offset_steps`, `hardware.drift_ppm` and `.vsys_v`, and the
    chips `rtc` and `reference`.
    """

    def __init__(
        self,
        board_id: str,
        sky_w_m2: Callable[[float], float],
        constant_w_m2_per_v: float = DESIGN_CONSTANT_W_M2_PER_V,
        has_rtc: bool = False,
        reference_uv_per_w_m2: float | None = None,
    ) -> None:
        self.sky_w_m2 = sky_w_m2
        self.constant_w_m2_per_v = constant_w_m2_per_v
        self.front_end = FrontEnd()
        self.lamp_w_m2: Callable[[float], float] | None = None  # what it sees in place of the sky
        self.is_cut_wanted = False  # by another thread than the one that runs it
        self.reference_sky_w_m2 = sky_w_m2  # what the thermopile sees
        self.reference_uv_per_w_m2 = reference_uv_per_w_m2 or 0.0
        self.rtc = Ds3231Chip(lambda: self.hardware.unix_s)
        self.reference = Ads1115Chip(self._thermopile_v, lambda: self.hardware.unix_s)
        adc = parts.Adc(seed=int(board_id, 16))
        self.hardware = SimulatedHardware(board_id, parts.MemoryFlash(), adc, SimulatedBus(), self._signal_v)
        if has_rtc:
            self.plug(self.rtc)
        if reference_uv_per_w_m2:
            self.plug(self.reference)

    def plug(self, chip: Ds3231Chip | Ads1115Chip) -> None:
        self.hardware.i2c.plug(chip)

    def unplug(self, chip: Ds3231Chip | Ads1115Chip) -> None:
        self.hardware.i2c.unplug(chip)

    def power_on(self, unix_s: float, by_watchdog: bool = False, by_pin: bool = False) -> None:
        self.hardware.power_on(unix_s, by_watchdog, by_pin)
        self.logger = Logger(cast("PicoHardware", self.hardware))

    def misbuild(self, fault: Misbuild | None) -> None:
        self.front_end.misbuild = fault
        self.hardware.is_input_floating = fault == "floating pin"

    def run_until(self, unix_s: float) -> None:
        hardware, step = self.hardware, self.logger.step
        hardware.wake_s = unix_s
        while hardware.unix_s <= unix_s:
            step()
        hardware.wake_s = float("inf")

    def link(self) -> Link:
        """A link over which the board runs for just as long as the host is waiting for it."""
        return Link(_Cable(self), "simulated cable")

    def set_clock(self) -> None:
        self.link().sync(lambda: self.hardware.unix_s)

    def hold_constant(self, constant_w_m2_per_v: float) -> None:
        values: dict[str, Any] = {
            "calibration": "simulated",
            "constant_milli": round(constant_w_m2_per_v * 1000),
            "dark_uv": round(parts.OFFSET_V * 1e6),
        }
        self.link().ask("configure", values=values)

    def _signal_v(self, unix_s: float) -> float:
        light_w_m2 = (self.lamp_w_m2 or self.sky_w_m2)(unix_s)
        return self.front_end.output_v(light_w_m2 / self.constant_w_m2_per_v, unix_s)

    def _thermopile_v(self) -> float:
        sampled_s = self.hardware.unix_s - self.hardware.sample_period_s / 2
        return self.reference_sky_w_m2(sampled_s) * self.reference_uv_per_w_m2 / 1e6


class _Cable:
    def __init__(self, board: SimulatedBoard) -> None:
        self._board = board

    def write(self, data: bytes) -> None:
        self._board.hardware.inbox += data

    def read(self, size: int) -> bytes:
        hardware, logger = self._board.hardware, self._board.logger
        while hardware.inbox or logger.console.is_sending():
            hardware.wake_s = hardware.unix_s
            logger.step()
        hardware.wake_s = float("inf")
        data, hardware.outbox = hardware.outbox[:size], hardware.outbox[size:]
        return data

    def close(self) -> None:
        self._board.hardware.outbox = b""
