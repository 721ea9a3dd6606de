"""Settings and calibration. Each change is a new revision, and each record names the one in force."""

from .flash import Flash
from .frames import decode_frame, encode_frame

# Whole numbers only: the board's floats have seven digits.
DEFAULTS: dict = {
    "pin": 26,
    "vref_uv": 3_270_000,
    "rf_ohm": 4700,
    "low_power": 0,
    "calibration": "",  # its id, or "" for the nominal constant
    "constant_milli": 0,  # k in thousandths of W/m² per volt
    "dark_uv": 12_000,  # V0; the ADC reads about 15 codes at zero input
    "since_s": 0,  # Unix time from which the calibration holds; 0 is from the first record
    "made_s": 0,
}
LIMITS = {
    "pin": (26, 28),
    "vref_uv": (1_000_000, 3_600_000),
    "rf_ohm": (10, 10_000_000),
    "low_power": (0, 1),
    "constant_milli": (0, 1_000_000_000),
    "dark_uv": (-500_000, 500_000),
    "since_s": (0, 1 << 33),
    "made_s": (0, 1 << 33),
}

_NOMINAL_A_PER_W_M2 = 0.4e-6  # a BPW21 under a diffuser, give or take a half
_FOLDER = "settings"
KEPT_REVISIONS = 32
_LONGEST_ID = 16


def constant_w_m2_per_v(values: dict) -> float:
    if values["calibration"]:
        return values["constant_milli"] / 1000
    return 1 / (_NOMINAL_A_PER_W_M2 * values["rf_ohm"])


def _check(values: dict) -> None:
    for key, value in values.items():
        if key in LIMITS:
            low, high = LIMITS[key]
            if not isinstance(value, int) or not low <= value <= high:
                raise ValueError(f"{key} must be a whole number from {low} to {high}")
        elif key != "calibration":
            raise ValueError(f"there is no setting {key}")
        elif not isinstance(value, str) or len(value) > _LONGEST_ID:
            raise ValueError(f"calibration must be a text of up to {_LONGEST_ID} characters")
    if values["calibration"] and not values["constant_milli"]:
        raise ValueError("a calibration needs constant_milli")


class Settings:
    def __init__(self, flash: Flash) -> None:
        self._flash = flash
        if _FOLDER not in flash.names(""):
            flash.make_folder(_FOLDER)
        self._stored = [int(name) for name in flash.names(_FOLDER) if name.isdigit()]
        self.revision = 0
        self.values = DEFAULTS
        # The newest is empty if power failed while it was being written.
        for revision in reversed(self._stored):
            values = self.read(revision)
            if values:
                self.revision, self.values = revision, values
                break

    def read(self, revision: int) -> dict | None:
        if revision not in self._stored:
            return None if revision else DEFAULTS
        stored = decode_frame(self._flash.read(_path(revision)))
        return _merged(DEFAULTS, stored) if stored else None

    def change(self, changes: dict) -> None:
        values = _merged(self.values, changes)
        _check(values)
        if values == self.values:
            return
        revision = max([0] + self._stored) + 1
        self._flash.write(_path(revision), encode_frame(values))
        self._stored.append(revision)
        self.revision, self.values = revision, values
        while len(self._stored) > KEPT_REVISIONS:
            self._flash.remove(_path(self._stored.pop(0)))


def _path(revision: int) -> str:
    return f"{_FOLDER}/{revision:06d}"


def _merged(values: dict, changes: dict) -> dict:
    merged = dict(values)
    merged.update(changes)
    return merged
