"""A board's status in words, for the terminal and the station page alike."""

from typing import Any

from pyranometer.times import show_duration


def board_facts(status: dict[str, Any]) -> dict[str, str]:
    def ago(age_s: float | None) -> str:
        return "at an unknown time" if age_s is None else f"{show_duration(max(age_s, 0))} ago"

    latest, age_days = status["latest"], status["calibration_age_days"]
    return {
        "Station": status["station"] or "none",
        "Firmware": f"{status['firmware']} on {status['model']}" if status["firmware"] else "unknown",
        "Last contact": f"{ago(status['last_contact_age_s'])}, on {status['port']}"
        if status["port"]
        else "never completed",
        "Latest reading": f"{latest['ghi_w_m2']:z.0f} W/m², {ago(latest['age_s'])}" if latest else "none yet",
        "Records": str(status["records"]),
        "Flash": "unknown"
        if status["days_left"] is None
        else f"{max(status['days_left'], 0):.0f} days left before uncollected records are overwritten",
        "Resets": f"{status['power_ups']} power-ups, {status['faults']} faults",
        "Clock": (
            "drift not yet known" if status["drift_ppm"] is None else f"drift {status['drift_ppm']:+z.0f} ppm"
        )
        + f", DS3231 {status['rtc'] or 'unknown'}",
        "Calibration": (status["calibration"] or "none: nominal constant").removeprefix("calibration ")
        + ("" if age_days is None else f", {age_days} days old"),
        "Settings": status["settings"]
        + (" (changes wait for the next contact)" if status["settings_pending"] else ""),
    }
