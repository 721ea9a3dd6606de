"""A real MicroPython image on the rp2040py emulator, behind a loopback port."""

import select
import socket
import threading
from pathlib import Path

from rp2040py.boards import BoardSpec
from rp2040py.device.base_device import BaseDevice
from rp2040py.memory_map import FLASH_START_ADDRESS

CYCLE_NS = 8
NAP_NS = 10_000_000


class EmulatedPico:
    """It runs at most as fast as real time, unless `hurry` is set."""

    def __init__(self, image):
        self.device = BaseDevice(board=BoardSpec(image=Path(image)))
        self.mcu = self.device.mcu
        self.hurry = False
        self.awake_ns = 0
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"
        self._host = None
        self._inbox = b""
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self.device.cdc.on_serial_data = self._send
        self._hung = False
        self._wanted = None
        self._control_read = self.mcu.usb_ctrl.on_endpoint_read
        self.mcu.usb_ctrl.on_endpoint_read = self._on_endpoint_read
        self.mcu.core.pc = FLASH_START_ADDRESS
        self.mcu.adc.channel_values[4] = 883  # the die at 27 °C

    def __enter__(self):
        self._thread.start()
        self.run_for(1)
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()
        self._listener.close()

    @property
    def seconds(self):
        return self.mcu.clock.nanos / 1e9

    def run_for(self, seconds):
        until, self.hurry = self.seconds + seconds, True
        while self.seconds < until and self._thread.is_alive():
            self._stop.wait(0.02)
        self.hurry = False

    def hang(self):
        """Stops the processor until the watchdog resets it."""
        reset = self.mcu.watchdog.on_watchdog_trigger

        def wake():
            self._hung, self._wanted = False, None
            reset()

        self.mcu.watchdog.on_watchdog_trigger = wake
        self._hung = True

    def _send(self, data):
        if self._host:
            try:
                self._host.sendall(data)
            except OSError:
                self._host = None

    def _on_endpoint_read(self, endpoint, size):
        # The emulator would answer each read at once with no bytes, where a real host stays silent.
        if endpoint == self.device.cdc._out_endpoint:
            self._wanted = (endpoint, size)
        else:
            self._control_read(endpoint, size)

    def _exchange(self, patience_s):
        ready = select.select([self._listener, *filter(None, [self._host])], [], [], patience_s)[0]
        if self._host in ready:
            try:
                data = self._host.recv(4096)
            except OSError:
                data = b""
            self._inbox += data
            self._host = self._host if data else None
        elif ready:
            self._host = self._listener.accept()[0]
            self._host.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if self._inbox and self._wanted:
            (endpoint, size), self._wanted = self._wanted, None
            self.mcu.usb_ctrl.endpoint_read_done(endpoint, self._inbox[:size])
            self._inbox = self._inbox[size:]

    def _run(self):
        core, clock = self.mcu.core, self.mcu.clock

        def idle_ns():
            return min(clock.nanos_to_next_alarm, NAP_NS) if clock.has_scheduled_alarm else NAP_NS

        while not self._stop.is_set():
            while self._hung:
                clock.tick(NAP_NS)
            for _ in range(5000):
                if core.waiting:
                    break
                busy_ns = core.execute_instruction() * CYCLE_NS
                self.awake_ns += busy_ns
                clock.tick(busy_ns)
            self._exchange(idle_ns() / 1e9 if core.waiting and not self.hurry else 0)
            if core.waiting:
                clock.tick(idle_ns())
