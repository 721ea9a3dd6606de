"""The voltage at VSYS, and its lowest on each of the latest days.

A day is 1440 records, so it needs no date, and a board that restarts often does not crowd the list.
"""

from .sampling import BURST, FULL_SCALE_STEPS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hardware import PicoHardware
    from .store import Store

RECORDS_A_DAY = 1440
KEPT_DAYS = 90  # as many as fit in the 512 B that littlefs keeps inline

_PATH = "supply"
_DIVIDER = 3  # a Pico has VSYS/3 on GP29
_MAX_MV = 9999


class Supply:
    def __init__(self, hardware: "PicoHardware", store: "Store") -> None:
        self._hardware = hardware
        self._store = store
        stored = store.read_frame(_PATH) or {}
        is_sound = isinstance(stored.get("day"), int) and isinstance(stored.get("lows_mv"), list)
        self._day: int = stored["day"] if is_sound else -1
        self.lows_mv: list[int] = stored["lows_mv"] if is_sound else []  # the last is today's, so far
        self._is_saved = True

    def measure(self, vref_uv: int, next_seq: int) -> int | None:
        """VSYS in mV, which also counts towards today's low. None on a board that cannot measure it."""
        burst = self._hardware.read_vsys()
        if burst is None:
            return None
        vsys_mv = min(burst * _DIVIDER * (vref_uv // 1000) // (BURST * FULL_SCALE_STEPS), _MAX_MV)
        day = next_seq // RECORDS_A_DAY
        if day != self._day or not self.lows_mv:
            self._day = day
            self.lows_mv = self.lows_mv[1 - KEPT_DAYS :] + [vsys_mv]
            self._is_saved = False
        elif vsys_mv < self.lows_mv[-1]:
            self.lows_mv[-1] = vsys_mv
            self._is_saved = False
        return vsys_mv

    def save(self) -> None:
        if not self._is_saved:
            self._store.keep_frame(_PATH, {"day": self._day, "lows_mv": self.lows_mv})
            self._is_saved = True
