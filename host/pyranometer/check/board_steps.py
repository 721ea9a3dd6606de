"""The steps that judge the board and its chips, by what it says of itself."""

from pyranometer.archive.battery import MIN_USB_V, NEARLY_FLAT_V
from pyranometer.archive.board_state import CUT_TEST, TWO_BOARDS, BoardState, Hello
from pyranometer.check.result import StepResult
from pyranometer_firmware import VERSION, ads1115, ds3231

_MAX_VSYS_V = 5.6  # the Pico's data sheet allows 5.5 V, and the measurement is good to about 0.1 V
_PICOS = ("Raspberry Pi Pico with RP2040", "Simulated Pico")
_FLASH_FIRST = "Run `pyranometer flash`, which keeps its records, and check again."
_LOOK_ALIKE = (
    "It may be a look-alike, such as the YD-RP2040, which calls itself a Pico. On that, pin 35 is GP29 and "
    "not ADC_VREF: take the bias from 3V3 (pin 36), fit no LM4040, and to measure the battery, wire 200 kΩ "
    "from pin 39 to pin 35 and 100 kΩ from pin 35 to ground."
)


def judge_board(hello: Hello, state: BoardState) -> StepResult:
    model = hello["model"]
    if state.shares_id:
        return StepResult("board", False, TWO_BOARDS)
    if model in _PICOS:
        return StepResult("board", True, f"It calls itself a {model}.")
    if _is_pico_w(hello):
        doubt = (
            "The logger has never run on one, even emulated. It holds fewer days, and measures no battery."
        )
    else:
        doubt = "The logger has never run on one. Check its pins against a Pico's, above all GP24 and GP29."
    return StepResult("board", True, f"It calls itself a {model}. {doubt}")


def judge_firmware(hello: Hello, state: BoardState) -> StepResult:
    version = hello["firmware"]
    if state.failure or state.settings_are_lost:
        return StepResult("firmware", False, " ".join(state.storage_warnings()))
    if not can_probe(hello):
        lacks = "cannot measure the supply, noise or hum"
        return StepResult("firmware", None, f"Firmware {version} {lacks}, as {VERSION} can. {_FLASH_FIRST}")
    remarks = state.storage_warnings() + state.fault_warnings()
    return StepResult("firmware", True, " ".join([f"Firmware {version} is logging.", *remarks]))


def judge_supply(hello: Hello, state: BoardState, sees_usb: bool | None) -> StepResult:
    """The board is plugged in, so VSYS should show USB's voltage, and GP24 should be high."""
    if not can_probe(hello):
        return StepResult("supply", None, f"This firmware does not measure it. {_FLASH_FIRST}")
    if _is_pico_w(hello):
        return StepResult("supply", None, "It is not measured on a Pico W, whose radio has that pin.")
    if hello["vsys_mv"] is None:
        return StepResult("supply", False, f"GP29 does not show VSYS, as it does on a Pico. {_LOOK_ALIKE}")
    vsys_v = hello["vsys_mv"] / 1000
    measured = f"VSYS reads {vsys_v:.2f} V"
    if vsys_v < NEARLY_FLAT_V:
        cure = f"Try another cable and socket, and look for a short or a hot part. {_LOOK_ALIKE}"
        return StepResult("supply", False, f"{measured}, where USB should give about 4.7 V. {cure}")
    if vsys_v > _MAX_VSYS_V:
        cure = f"Disconnect the panel at once: it must go through the charger. {_LOOK_ALIKE}"
        return StepResult("supply", False, f"{measured}, and a Pico takes 5.5 V at most. {cure}")
    if troubles := state.battery.warnings():
        return StepResult("supply", False, " ".join([f"{measured}.", *troubles]))
    sentences = [f"{measured}."]
    if vsys_v < MIN_USB_V:
        sentences.append("That is low for USB: the cable may be thin, or the board may be on its battery.")
    if state.battery.volts is not None:
        sentences.append(f"On its battery it has lately fallen to {state.battery.volts:.2f} V.")
    if not sees_usb:
        sentences.append(
            "GP24 does not show USB, as on a YD-RP2040, so in low power a laptop waits up to five minutes."
        )
    return StepResult("supply", True, " ".join(sentences))


def judge_i2c(state: BoardState) -> StepResult:
    """Both chips are optional. One that is there must work."""
    is_clock_faulty = state.clock in (ds3231.MISSING, ds3231.UNSET, ds3231.NONSENSE)
    is_reference_faulty = state.reference in (ads1115.REVERSED, ads1115.OPEN, ads1115.COARSE)
    if state.bus_is_stuck or is_clock_faulty or is_reference_faulty:
        return StepResult("i2c", False, " ".join(state.bus_warnings()))
    has_clock = state.clock != ds3231.ABSENT
    has_reference = state.reference not in (ads1115.ABSENT, ads1115.UNPLUGGED)
    clock = (
        "The DS3231 answers."
        if has_clock
        else "No DS3231 answers, so records after a power cut may lose their dates. If you fitted one, check "
        "that SDA goes to GP4 and SCL to GP5, and that it has 3V3 and ground."
    )
    reference = "The ADS1115 answers." if has_reference else "There is no ADS1115, which only a CMP3 needs."
    return StepResult("i2c", True if has_clock or has_reference else None, f"{clock} {reference}")


def judge_coin_cell(hello: Hello, state: BoardState) -> StepResult:
    if state.clock in (ds3231.STOPPED, ds3231.STALLED):
        return StepResult("coin cell", False, " ".join(state.clock_warnings()))
    if state.clock == ds3231.UNTESTED:
        return StepResult("coin cell", None, f"The DS3231 has not yet been through a power cut. {CUT_TEST}")
    if state.clock != ds3231.GOOD:
        return StepResult("coin cell", None, "There is no working DS3231 to test.")
    if not can_probe(hello):
        doubt = "The DS3231 has kept time through a restart, but this firmware takes a reset for a power cut."
        return StepResult("coin cell", None, f"{doubt} {_FLASH_FIRST}")
    return StepResult("coin cell", True, "The DS3231 kept time through a power cut: its coin cell is good.")


def can_probe(hello: Hello) -> bool:
    """Firmware before 1.2.0 has no `probe` command, and does not measure VSYS."""
    return "vsys_mv" in hello


def _is_pico_w(hello: Hello) -> bool:
    return "Pico W" in hello["model"]
