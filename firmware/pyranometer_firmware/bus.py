"""The I²C bus, on which chips may come, go or hang at any moment."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hardware import PicoHardware

_TIMED_OUT = 110


class Bus:
    def __init__(self, hardware: "PicoHardware") -> None:
        self._hardware = hardware
        self.is_stuck = False
        self.times_freed = 0
        self._has_been_reset = False
        self._answered: set[int] = set()

    def read(self, address: int, register: int, count: int) -> bytes | None:
        """None if the chip does not answer. It is asked twice, unless it is plainly not there."""
        for _ in range(2):
            try:
                data = self._hardware.i2c.readfrom_mem(address, register, count)
            except OSError as error:
                self._recover(error)
                if self.is_stuck or not (self._has_been_reset or address in self._answered):
                    break
            else:
                self.is_stuck = False
                self._answered.add(address)
                return data
        return None

    def write(self, address: int, register: int, data: bytes) -> bool:
        try:
            self._hardware.i2c.writeto_mem(address, register, data)
        except OSError as error:
            self._recover(error)
            return False
        return True

    def _recover(self, error: OSError) -> None:
        was_idle = self._hardware.is_bus_idle()
        if was_idle and error.args[0] != _TIMED_OUT:
            self.is_stuck = False  # there is merely no chip at that address
            return
        self._hardware.free_bus()
        self._has_been_reset = True
        self.is_stuck = not self._hardware.is_bus_idle()
        if not (was_idle or self.is_stuck):
            self.times_freed += 1
