"""A board's status in words, for the terminal and the station page alike."""

from pyranometer.station.status.boards import BoardStatus
from pyranometer.times import show_duration
from pyranometer_firmware.ads1115 import ABSENT


def board_facts(status: BoardStatus) -> dict[str, str]:
    latest = status.latest
    contact = f"{_ago(status.last_contact_age_s)}, on {status.port}" if status.port else "never completed"
    drift = "not yet known" if status.drift_ppm is None else f"{status.drift_ppm:+z.0f} ppm"
    pending = " (changes wait for the next contact)" if status.settings_pending else ""
    facts = {
        "Station": status.station or "none",
        "Firmware": f"{status.firmware} on {status.model}" if status.firmware else "unknown",
        "Last contact": contact,
        "Latest reading": f"{latest.ghi_w_m2:z.0f} W/m², {_ago(latest.age_s)}" if latest else "none yet",
        "Records": str(status.records),
        "Flash": _room(status.days_left),
        "Battery": _battery(status),
        "Resets": f"{_counted(status.power_ups, 'power-up')}, {_counted(status.faults, 'fault')}",
        "Clock": f"drift {drift}, DS3231 {status.rtc or 'unknown'}",
        "Sensor": status.sensor_type,
        "Calibration": _calibration(status),
        "Settings": status.settings + pending,
    }
    if status.reference != ABSENT:
        facts["Wired CMP3"] = status.reference
    return facts


def _ago(age_s: float | None) -> str:
    return "at an unknown time" if age_s is None else f"{show_duration(max(age_s, 0))} ago"


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + ("" if count == 1 else "s")


def _room(days_left: float | None) -> str:
    if days_left is None:
        return "unknown"
    return f"{max(days_left, 0):.0f} days left before uncollected records are overwritten"


def _battery(status: BoardStatus) -> str:
    if not status.vsys_lows_v:
        return "not measured"
    if status.battery_v is None:
        return "none seen: on USB power"
    text = f"{status.battery_v:.2f} V at its lowest in the day before the last contact"
    if (lowest_v := min(status.vsys_lows_v)) < status.battery_v:
        text += f", and {lowest_v:.2f} V in the last {len(status.vsys_lows_v)} days"
    return text


def _calibration(status: BoardStatus) -> str:
    if status.calibration is None:
        return "none: nominal constant"
    age = "" if status.calibration_age_days is None else f", {status.calibration_age_days} days old"
    return status.calibration.removeprefix("calibration ") + age
