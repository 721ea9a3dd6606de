"""Starting, stopping and installing a daemon that has no terminal."""

import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from pyranometer.archive import backups
from pyranometer.archive.cache import CACHE_NAME
from pyranometer.archive.database import open_archive
from pyranometer.device import service
from pyranometer.device.locks import is_daemon_running, sole_daemon, stop_request
from pyranometer.device.service import Service, comes_true
from pyranometer.errors import PyranometerError


def start(home: Path) -> bool:
    """Returns False if a daemon was running already."""
    _require_usable_archive(home)
    if is_daemon_running(home):
        return False
    plan = service.plan_service(home)
    _stop_retrying(plan, home)
    _await_start(home, None if service.start_through_manager(plan) else _spawn(home))
    return True


def stop(home: Path) -> bool:
    """Returns False if no daemon was running. One that is collecting finishes its transaction first."""
    was_running = _ask_to_stop(home)
    _stop_retrying(service.plan_service(home), home)
    return was_running


def install(home: Path) -> None:
    """The service takes the place of any earlier one, and its daemon that of any which runs on `home`.

    If the daemon does not start, no service is left installed, and a daemon that ran before runs again.
    """
    plan = service.plan_service(home)
    if plan.obstacle:
        raise PyranometerError(plan.obstacle)
    _require_usable_archive(home)
    was_running = is_daemon_running(home)
    uninstall(home)
    try:
        service.register(plan)
        _await_start(home, None if plan.start else _spawn(home))
    except (PyranometerError, OSError) as error:
        service.unregister(plan)
        if was_running:
            with suppress(PyranometerError, OSError):
                _await_start(home, _spawn(home))
        raise PyranometerError(f"The service is not installed. {error}") from error


def uninstall(home: Path) -> bool:
    """Removes the service, of whichever data folder. Returns whether its daemon, or that of `home`, ran."""
    plan = service.plan_service(home)
    folders = [folder for folder in (plan.installed_home(), home) if folder and folder.is_dir()]
    was_running = any(map(is_daemon_running, folders))
    service.unregister(plan)
    for folder in folders:
        _ask_to_stop(folder)
    return was_running


def restore(home: Path, file: Path | None = None) -> backups.Restored:
    """As `backups.restore`, with the daemon stopped meanwhile."""
    was_running = _ask_to_stop(home)
    try:
        with sole_daemon(home, wait_s=10):  # a service manager may be trying to start it
            restored = backups.restore(home, file)
            with suppress(OSError):  # what is collected next may take the numbers that cached results name
                (home / CACHE_NAME).unlink(missing_ok=True)
            return restored
    finally:
        if was_running:
            with suppress(backups.DamagedArchiveError):
                start(home)


def _require_usable_archive(home: Path) -> None:
    """If the daemon could not use the archive, it is said here, where the user is looking."""
    backups.check_archive(home)
    with open_archive(home, read_only=True):
        pass


def _stop_retrying(plan: Service, home: Path) -> None:
    """A service manager restarts a daemon that failed, which would undo a stop or rival a start."""
    installed_home = plan.installed_home()
    if installed_home and installed_home.is_dir() and installed_home.samefile(home):
        service.stop_through_manager(plan)


def _ask_to_stop(home: Path) -> bool:
    if not is_daemon_running(home):
        return False
    request = stop_request(home)

    def has_stopped() -> bool:
        request.touch()  # each time, as a daemon that is just starting clears it
        return not is_daemon_running(home)

    try:
        if not comes_true(has_stopped):
            raise PyranometerError(
                "The daemon has not stopped; one from the first release cannot be asked to. "
                "End its process (pythonw.exe in Windows' Task Manager), or log out and in. "
                "Nothing will be lost."
            )
    finally:
        request.unlink(missing_ok=True)
    return True


def _spawn(home: Path) -> subprocess.Popen[bytes]:
    """Apart from this terminal, so that closing it does not end the daemon."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.DETACHED_PROCESS | subprocess.CREATE_NEW_PROCESS_GROUP
    return subprocess.Popen(
        service.daemon_command(home),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        cwd=home,
        start_new_session=True,
        creationflags=flags,
    )


def _await_start(home: Path, process: subprocess.Popen[bytes] | None) -> None:
    """`process` is None where a service manager started it."""
    comes_true(lambda: is_daemon_running(home) or (process is not None and process.poll() is not None))
    if not is_daemon_running(home):
        raise PyranometerError("The daemon did not start. Run `pyranometer run` to see why.")
