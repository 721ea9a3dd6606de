"""One app to a data folder, and opening it in the browser without showing its address to other users."""

import html
import os
import sys
import threading
import time
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from filelock import FileLock, Timeout
from platformdirs import user_cache_path

from pyranometer.errors import PyranometerError

_START_PATIENCE_S = 60


def private_folder(home: Path) -> Path:
    """For the address, uploads and the trial. It is this user's own, as a data folder may be shared."""
    name = sha256(os.fsencode(os.path.normcase(home.resolve()))).hexdigest()[:16]
    folder = user_cache_path("pyranometer", appauthor=False) / "app" / name
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


@contextmanager
def sole_app(folder: Path) -> Iterator[str | None]:
    """Gives the address of the app that is running already, or None if this is to be the one."""
    lock, address_file = FileLock(folder / "app.lock"), folder / "address"
    deadline_s = time.monotonic() + _START_PATIENCE_S
    while not _acquires(lock):
        if address := _read(address_file):
            yield address
            return
        if time.monotonic() > deadline_s:
            raise PyranometerError("The app is still starting or closing. Try again in a minute.")
    try:
        forget_address(folder)  # left by one that was killed
        yield None
    finally:
        forget_address(folder)
        lock.release()


def publish_address(folder: Path, address: str) -> None:
    _write_private(folder / "address", address)


def forget_address(folder: Path) -> None:
    for path in (folder / "address", _opening_page(folder)):
        with suppress(OSError):
            path.unlink()


def open_in_browser(folder: Path, address: str) -> threading.Thread:
    """A command line can be read by every user, except on Windows. So the browser is given a private file."""
    if sys.platform == "win32":
        return _open(address)
    link = html.escape(address)
    return _open_page(
        folder, f'<meta http-equiv="refresh" content="0;url={link}"><a href="{link}">Open pyranometer</a>'
    )


def show_failure(folder: Path, message: str) -> threading.Thread:
    """For a launcher with no console."""
    return _open_page(folder, f"<h1>pyranometer could not start</h1><p>{html.escape(message)}</p>")


def _open_page(folder: Path, body: str) -> threading.Thread:
    page = _opening_page(folder)
    _write_private(page, f'<!doctype html><meta charset="utf-8"><title>pyranometer</title>{body}')
    return _open(page.as_uri())


def _open(address: str) -> threading.Thread:
    # Some browsers' commands do not return until the browser is closed.
    thread = threading.Thread(target=webbrowser.open, args=(address,), daemon=True)
    thread.start()
    return thread


def _opening_page(folder: Path) -> Path:
    """Ubuntu's browsers are snaps, which may not read the hidden folders of a home."""
    snaps = Path.home() / "snap"
    return snaps / f"pyranometer-{folder.name}.html" if snaps.is_dir() else folder / "open.html"


def _acquires(lock: FileLock) -> bool:
    try:
        lock.acquire(timeout=0.2)
    except Timeout:
        return False
    return True


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8")
    except OSError:
        return ""


def _write_private(path: Path, text: str) -> None:
    with open(path, "w", encoding="utf-8", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(text)
