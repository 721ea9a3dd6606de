"""What a board says of itself in `hello`, as typed state and as sentences for its user."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pyranometer.archive.battery import Battery
from pyranometer_firmware import ads1115, ds3231
from pyranometer_firmware.faults import FLASH_IS_FULL

Hello = Mapping[str, Any]

# With a battery on VSYS, unplugging USB resets nothing.
RESTART = "Restart the board: switch off or disconnect any battery, unplug it, and give it both back."
INTO_BOOTSEL = "Switch off or disconnect any battery, and hold BOOTSEL while you plug the board in."
SWITCH_ON = "If it has a battery switch, turn that on before you unplug it."
CUT_TEST = (
    "To test it, switch off or disconnect any battery and unplug the board. After a full minute, give it "
    "both back and run `pyranometer pull`."
)
LOW_POWER_WAIT = "A logger in low power can take five minutes to wake: leave it plugged in, and try again."
MAY_BE_A_TWIN = (
    "If instead this is a second board with the same id, it now shares the first one's calibration and "
    "station: run `pyranometer pull --own-id`."
)
LOST_LOG = (
    "The board has lost its log and begun another. Run `pyranometer flash` soon: it searches the flash for "
    f"records that were not collected, before new ones overwrite them. {MAY_BE_A_TWIN}"
)

SHARES_ID = "shares_id"  # the host's own key in the stored `hello`, once it has met two boards with this id
_VERDICT = "rtc_verdict"  # the host's own key, in the stored `hello` of a board that keeps no verdict
_CROWDED_BYTES = 300_000  # half of what a Pico W has room for
TWO_BOARDS = (
    "Two boards have this same id, so their records are mixed under one calibration and station. Plug in the "
    "one that came second, and run `pyranometer pull --own-id`. Until then neither is given new settings. "
    "If there is truly only one, run `pyranometer pull --no-own-id`."
)
_CLOCK_WARNINGS = {
    ds3231.MISSING: (
        "no longer answers, so records after a power cut may lose their dates. Check its four wires. "
        "If you took it off on purpose, `pyranometer pull --trust-clock` makes the board forget it."
    ),
    ds3231.UNSET: "has not been given the time. Run `pyranometer pull`; if this stays, replace the module.",
    ds3231.UNTESTED: f"is untested: it has not yet kept time through a power cut. {CUT_TEST}",
    ds3231.STOPPED: (
        "stopped when the power was cut: replace its coin cell, unless the cell or the module is new "
        f"since then. This warning stays until it has kept time through a cut. {CUT_TEST}"
    ),
    ds3231.STALLED: (
        f"has stalled: replace it. This warning stays until one has kept time through a cut. {CUT_TEST}"
    ),
    ds3231.NONSENSE: "gives nonsense: check its wiring.",
}
_REFERENCE_WARNINGS = {
    ads1115.REVERSED: (
        "The CMP3 reads below zero in daylight, so its leads are reversed. Its + lead belongs on A0 and "
        "its − lead on A1. What it has logged is kept."
    ),
    ads1115.OPEN: (
        "A lead of the CMP3 is open, or no CMP3 is wired to the ADS1115. Check the leads at A0 and A1. "
        "The photodiode is logged as usual."
    ),
    ads1115.COARSE: (
        "The CMP3's converter has only 12 bits: it is an ADS1015, whatever its label says, and its steps "
        "are about 10 W/m². Fit an ADS1115."
    ),
    ads1115.UNPLUGGED: (
        "The ADS1115 has been unplugged, so the CMP3 is no longer logged. If you did not mean that, check "
        "its four wires. The photodiode is logged as usual."
    ),
}


@dataclass(frozen=True)
class BoardState:
    """A board's health at one contact."""

    clock: str | None  # a state from the firmware's `ds3231`, or None before any contact
    reference: str  # a state from the firmware's `ads1115`
    open_lead_minutes: int  # since power-up
    bus_is_stuck: bool
    bus_hangs: int  # freed since power-up
    fault_count: int
    last_fault: str | None
    failure: str | None  # why records are not being stored
    settings_are_lost: bool
    strays: tuple[str, ...]  # paths under /data that the logger ignores
    is_crowded: bool
    battery: Battery
    shares_id: bool

    @property
    def needs_cut_test(self) -> bool:
        """Whether the DS3231 has yet to keep time through a power cut; `CUT_TEST` says how."""
        return self.clock in (ds3231.UNTESTED, ds3231.STOPPED, ds3231.STALLED)

    def warnings(self) -> list[str]:
        """Each trouble with its cure, the gravest first."""
        found = [TWO_BOARDS] if self.shares_id else []
        found += self.storage_warnings() + self.battery.warnings()
        return found + self.bus_warnings() + self.fault_warnings()

    def fault_warnings(self) -> list[str]:
        if not self.fault_count:
            return []
        return [f"Faults noted by the board: {self.fault_count}. The last: {self.last_fault}."]

    def clock_warnings(self) -> list[str]:
        return [f"The board's DS3231 {_CLOCK_WARNINGS[self.clock]}"] if self.clock in _CLOCK_WARNINGS else []

    def storage_warnings(self) -> list[str]:
        found = []
        remove_files = "To move them off it, type `repl` in a serial terminal, then use Thonny or mpremote."
        if self.failure == FLASH_IS_FULL:
            found.append(f"The board is storing no records, as other files fill its flash. {remove_files}")
        elif self.failure:
            found.append(
                f"The board is storing no records, as its flash cannot be written ({self.failure}). "
                f"{RESTART} If this stays, replace the board."
            )
        elif self.is_crowded:
            found.append(f"Other files take most of the board's flash, so it holds few days. {remove_files}")
        if self.settings_are_lost:
            found.append(
                "The board's latest settings are damaged, and it is using earlier ones. Give its Rf, VREF "
                "and pin again with `pyranometer configure`."
            )
        if self.strays:
            paths = ", ".join(f"/data/{_printable(path)}" for path in self.strays)
            found.append(f"The board is ignoring files that are no part of its log: {paths}. {remove_files}")
        return found

    def bus_warnings(self) -> list[str]:
        if self.bus_is_stuck:
            # Whatever else is said of the chips follows from this.
            return [
                "The board's I²C bus is held low, so neither a DS3231 nor an ADS1115 can be read. Check the "
                "wires at GP4 and GP5, and that each module has power. The photodiode is logged as usual."
            ]
        found = self.clock_warnings()
        if self.reference in _REFERENCE_WARNINGS:
            found.append(_REFERENCE_WARNINGS[self.reference])
        if self.open_lead_minutes and self.reference not in (ads1115.OPEN, ads1115.UNPLUGGED):
            minutes = _counted(self.open_lead_minutes, "minute")
            found.append(
                f"A lead of the CMP3 was open in {minutes} since power-up, and is whole now. "
                "If that was not you wiring it, look for a loose terminal."
            )
        if self.bus_hangs:
            found.append(
                f"The board's I²C bus hung {_counted(self.bus_hangs, 'time')} since power-up, and was freed "
                "with no photodiode sample lost. If it goes on, look for a loose or long wire."
            )
        return found


def read_state(hello: Hello) -> BoardState:
    """The state in a reply to `hello` from any firmware, or in the empty one of a board never collected.

    >>> read_state({"rtc": "untested", "rtc_needs_setting": False}).needs_cut_test
    True
    """
    faults = hello.get("faults", {})
    return BoardState(
        clock=_clock(hello),
        reference=hello.get("reference", ads1115.ABSENT),
        open_lead_minutes=hello.get("open_minutes", 0),
        bus_is_stuck=hello.get("bus_stuck", False),
        bus_hangs=hello.get("bus_freed", 0),
        fault_count=faults.get("count", 0),
        last_fault=faults.get("last") or None,
        failure=hello.get("failure") or None,
        settings_are_lost=hello.get("settings_lost", False),
        strays=tuple(hello.get("strays", ())),
        is_crowded=hello.get("capacity_bytes", _CROWDED_BYTES) < _CROWDED_BYTES,
        battery=Battery(tuple(round(low_mv / 1000, 2) for low_mv in hello.get("vsys_lows_mv", ()))),
        shares_id=hello.get(SHARES_ID, False),
    )


def judges_its_clock(hello: Hello) -> bool:
    """Firmware 1.0.0 does not: it calls a running DS3231 good, and a new one stopped."""
    return "rtc_needs_setting" in hello


def with_clock_verdict(hello: Hello, previous: Hello) -> dict[str, Any]:
    """A `hello` of firmware 1.0.0, from before the sync, with its DS3231 judged against the last contact."""
    before = _clock(previous)
    had_chip = before not in (None, ds3231.ABSENT)
    was_cut = had_chip and hello["log"] == previous["log"] and hello["boot"] > previous["boot"]
    if hello["rtc"] == ds3231.GOOD and was_cut:
        verdict = ds3231.GOOD
    elif hello["rtc"] == ds3231.GOOD and before in (ds3231.GOOD, ds3231.STOPPED, ds3231.STALLED):
        verdict = before
    elif hello["rtc"] == ds3231.STOPPED and before is not None:
        verdict = ds3231.STOPPED if had_chip else ds3231.UNTESTED
    else:
        verdict = _clock(hello) or ds3231.ABSENT
    return {**hello, _VERDICT: verdict}


def _clock(hello: Hello) -> str | None:
    said = hello.get("rtc")
    if judges_its_clock(hello) or _VERDICT in hello:
        return hello.get(_VERDICT, said)
    # The contact at which this was said went on to set the chip. In a board's first run, it was new.
    is_new = said == ds3231.STOPPED and hello["boot"] == 1
    return ds3231.UNTESTED if is_new or said in (ds3231.GOOD, ds3231.UNSET) else said


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + ("" if count == 1 else "s")


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)
