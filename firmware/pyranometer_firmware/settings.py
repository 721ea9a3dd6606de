"""Settings and calibration. Each change is a new revision, and each record names the one in force."""

from .flash import FILE
from .frames import encode_frame
from .store import Store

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
# A notice is word from one computer to the others. It belongs to the revision that it is written with.
_TEXT_LENGTHS = {"calibration": 16, "notice": 290}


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
        elif key not in _TEXT_LENGTHS:
            raise ValueError(f"there is no setting {key}")
        elif not isinstance(value, str) or len(value) > _TEXT_LENGTHS[key]:
            raise ValueError(f"{key} must be a text of up to {_TEXT_LENGTHS[key]} characters")
    if values["calibration"] and not values["constant_milli"]:
        raise ValueError("a calibration needs constant_milli")


class Settings:
    def __init__(self, store: Store, last_used: int) -> None:
        """`last_used` is the revision that the log's newest record names."""
        self._store = store
        self._stored = []
        for name in store.names(_FOLDER):
            if len(name) == 6 and name.isdigit():
                self._stored.append(int(name))
            else:
                store.note_stray(_FOLDER + "/" + name)
        readable = 0
        self.values = DEFAULTS
        for revision in reversed(self._stored):
            values = self.read(revision)
            if values:
                readable, self.values = revision, values
                break
        # Records go on naming a revision that is lost, since a host may hold it and can then scale them.
        # An empty file is no loss: power failed while it was being written.
        self.revision = max(readable, last_used)
        while store.size(_path(self.revision + 1)):
            self.revision += 1
        self.is_lost = self.revision != readable

    def read(self, revision: int) -> dict | None:
        if not revision:
            return DEFAULTS
        stored = self._store.read_frame(_path(revision)) if revision in self._stored else None
        if not stored:
            return None
        values = _merged(DEFAULTS, stored)
        try:
            _check({key: values[key] for key in DEFAULTS})
        except ValueError:
            return None
        return values

    def change(self, changes: dict) -> None:
        values = _merged(self.values, changes)
        if "notice" in values and "notice" not in changes:
            del values["notice"]
        _check(values)
        if values == self.values and not self.is_lost:
            return
        revision = self.revision + 1
        while revision in self._stored:
            revision += 1
        self._store.write(_path(revision), encode_frame(values))
        self._stored.append(revision)
        self._stored.sort()
        self.revision, self.values, self.is_lost = revision, values, False
        while self._stored[0] <= revision - KEPT_REVISIONS:
            oldest = self._stored[0]
            # An empty one too: left there, it would keep two of the folder's blocks in use for good.
            if self.read(oldest) or self._is_empty_file(oldest):
                self._store.flash.remove(_path(oldest))
            self._stored.pop(0)

    def _is_empty_file(self, revision: int) -> bool:
        return self._store.flash.kind(_path(revision)) == FILE and not self._store.size(_path(revision))


def _path(revision: int) -> str:
    return f"{_FOLDER}/{revision:06d}"


def _merged(values: dict, changes: dict) -> dict:
    merged = dict(values)
    merged.update(changes)
    return merged
