"""A simulated board running in real time behind a real port: a loopback socket, or a pty."""

import os
import select
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from pyranometer.errors import PyranometerError
from pyranometer.simulator.board import SimulatedBoard

if sys.platform != "win32":
    import tty

_PATIENCE_S = 0.05


class SocketPort:
    """Serves one host at a time, as a serial port does. A new connection replaces the old one."""

    def __init__(self) -> None:
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._host: socket.socket | None = None
        self.name = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"

    def receive(self) -> bytes:
        watched = [self._host, self._listener] if self._host else [self._listener]
        ready = select.select(watched, [], [], _PATIENCE_S)[0]
        if self._host and self._host in ready:
            with suppress(OSError):
                if data := self._host.recv(4096):
                    return data
            self._hang_up()
        elif ready:
            self._hang_up()
            self._host = self._listener.accept()[0]
            self._host.settimeout(_PATIENCE_S)
            self._host.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return b""

    def send(self, data: bytes) -> None:
        if self._host:
            with suppress(OSError):  # a board, too, drops what nobody reads
                self._host.sendall(data)

    def close(self) -> None:
        self._hang_up()
        self._listener.close()

    def _hang_up(self) -> None:
        if self._host:
            self._host.close()
        self._host = None


class PtyPort:
    def __init__(self) -> None:
        if sys.platform == "win32":
            raise PyranometerError("Windows has no pseudo-terminals. Leave out --pty to get a socket.")
        self._board_end, self._host_end = os.openpty()
        tty.setraw(self._host_end)
        os.set_blocking(self._board_end, False)
        self.name = os.ttyname(self._host_end)

    def receive(self) -> bytes:
        return (
            os.read(self._board_end, 4096)
            if select.select([self._board_end], [], [], _PATIENCE_S)[0]
            else b""
        )

    def send(self, data: bytes) -> None:
        while data and select.select([], [self._board_end], [], _PATIENCE_S)[1]:
            data = data[os.write(self._board_end, data) :]

    def close(self) -> None:
        os.close(self._board_end)
        os.close(self._host_end)


def serve(board: SimulatedBoard, port: SocketPort | PtyPort, stop: threading.Event) -> None:
    """Powers the board up at the present time, and runs it until `stop` is set."""
    board.hardware.sample_period_s = 1
    board.hardware.usb_power = True
    start_s, began_s = time.time(), time.monotonic()
    board.power_on(start_s)
    cable = board.link().port
    while not stop.is_set():
        data = port.receive()
        board.run_until(start_s + time.monotonic() - began_s)
        if board.is_cut_wanted:
            board.is_cut_wanted = False
            board.power_on(board.hardware.unix_s)
        cable.write(data)
        if reply := cable.read(1 << 16):
            port.send(reply)


@contextmanager
def plugged_in(board: SimulatedBoard, port: SocketPort | PtyPort) -> Iterator[str]:
    """Serves the board from a thread, and gives the port's name."""
    stop = threading.Event()
    thread = threading.Thread(target=serve, args=(board, port, stop), daemon=True)
    thread.start()
    try:
        yield port.name
    finally:
        stop.set()
        thread.join()
        port.close()
