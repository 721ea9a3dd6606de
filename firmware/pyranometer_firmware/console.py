"""Lines in and out of the serial port, in small pieces, so that no host can hold up the logger."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .hardware import PicoHardware

_MAX_LINE_BYTES = 400
_READ_BYTES = 256
_WRITE_BYTES = 128
_GIVE_UP_S = 3


class Console:
    def __init__(self, hardware: "PicoHardware", answer: "Callable[[bytes], bytes]") -> None:
        self._hardware = hardware
        self._answer = answer
        self._line = bytearray()
        self._reply = b""
        self._sent = 0
        self.active_s = 0  # when a reply last made progress

    def is_sending(self) -> bool:
        return self._sent < len(self._reply)

    def serve(self, uptime_s: int) -> None:
        for byte in self._hardware.read_serial(_READ_BYTES):
            if byte in (10, 13):
                line, self._line = bytes(self._line), bytearray()
                reply = self._answer(line) if 0 < len(line) <= _MAX_LINE_BYTES else b""
                if reply:
                    # The newline ends whatever part of an earlier reply went out.
                    self._reply = b"\n" + reply if self.is_sending() else reply
                    self._sent = 0
                    self.active_s = uptime_s
            elif byte in (8, 127):
                self._line = self._line[:-1]
            elif not 32 <= byte < 127:
                self._line = bytearray()
            elif len(self._line) <= _MAX_LINE_BYTES:
                self._line.append(byte)
        if self._sent < len(self._reply):
            self._send(uptime_s)

    def _send(self, uptime_s: int) -> None:
        sent = self._hardware.write_serial(self._reply[self._sent : self._sent + _WRITE_BYTES])
        if sent:
            self._sent += sent
            self.active_s = uptime_s
        elif uptime_s - self.active_s > _GIVE_UP_S:
            self._sent = len(self._reply)
