"""The count of faults and the last one, kept across power cuts for the host to show."""

from .flash import Flash
from .frames import decode_frame, encode_frame

_PATH = "fault"
_RECENT_S = 600


class Faults:
    def __init__(self, flash: Flash) -> None:
        self._flash = flash
        stored = decode_frame(flash.read(_PATH)) if _PATH in flash.names("") else None
        self.summary = stored or {"count": 0, "last": ""}
        self._noted_s = self._saved_s = -_RECENT_S

    def note(self, text: str, boot: int, uptime_s: int) -> None:
        self.summary = {
            "count": self.summary["count"] + 1,
            "last": text[:120],
            "boot": boot,
            "uptime_s": uptime_s,
        }
        self._noted_s = uptime_s
        # A fault each second must not wear the flash out.
        if uptime_s - self._saved_s >= _RECENT_S:
            self._saved_s = uptime_s
            try:
                self._flash.write(_PATH, encode_frame(self.summary))
            except OSError:
                pass  # the flash may be the fault; the host still sees it until power is cut

    def is_recent(self, uptime_s: int) -> bool:
        return uptime_s - self._noted_s < _RECENT_S
