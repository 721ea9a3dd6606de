"""What starts the daemon at login, as the user: systemd, launchd, or the Run key on Windows."""

import os
import plistlib
import re
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers.expat import ExpatError

from pyranometer.errors import PyranometerError

if sys.platform == "win32":
    import winreg

_UNIT = "pyranometer.service"
_LABEL = "org.pyranometer.daemon"
_RUN_KEY = r"Software\Microsoft\Windows\CurrentVersion\Run"
_RUN_VALUE = "pyranometer"
_MAX_RUN_COMMAND_LENGTH = 260  # Windows passes over a longer one without a word
_PATIENCE_S = 60
_LOOK_EVERY_S = 0.2
_UNIT_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "%": "%%", "$": "$$"}

Command = list[str]


@dataclass(frozen=True)
class Service:
    """The service of one data folder on one system. A user has one service at most, of whichever folder."""

    install: list[Command]
    uninstall: list[Command]
    query: Command  # succeeds if the system knows of a service
    installed_home: Callable[[], Path | None]  # the data folder that the installed one collects into
    start: Command | None = None  # these two where a service manager runs the daemon
    stop: Command | None = None
    stopping_unloads: bool = False  # `query` then fails, and its file brings it back at the next login
    files: dict[Path, str] = field(default_factory=dict)
    advice: str = ""
    obstacle: str = ""  # why it cannot be installed


def plan_service(home: Path, platform: str | None = None) -> Service:
    platform = platform or sys.platform
    plan = {"win32": _run_key, "darwin": _launchd}.get(platform, _systemd)
    return plan(daemon_command(home, platform))


def daemon_command(home: Path, platform: str = sys.platform) -> Command:
    """-P keeps the working folder off Python's path, or a pyranometer.py there would run in our place."""
    # pythonw opens no window.
    python = Path(sys.executable).with_name("pythonw.exe") if platform == "win32" else sys.executable
    return [str(python), "-P", "-m", "pyranometer", "run", "--home", str(home)]


def register(service: Service) -> None:
    """Any earlier service must have been unregistered. A service manager starts the daemon at once."""
    for path, text in service.files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    for command in service.install:
        _require(command)


def unregister(service: Service) -> None:
    """A service manager stops its daemon, and gives up restarting it."""
    if _is_known(service):
        for command in service.uninstall:
            _require(command)
        _await_unloading(service)
    for path in service.files:
        path.unlink(missing_ok=True)


def start_through_manager(service: Service) -> bool:
    """Returns whether there was a manager to ask."""
    if service.start is None or not _is_installed_as_planned(service):
        return False
    _require(service.start)
    return True


def stop_through_manager(service: Service) -> None:
    """Until the next login or start. The manager also gives up on a daemon that it was about to restart."""
    if service.stop and _is_known(service):
        _require(service.stop)
        _await_unloading(service)


def is_installed(service: Service) -> bool:
    return _is_known(service) or (service.stopping_unloads and all(map(Path.is_file, service.files)))


def comes_true(condition: Callable[[], bool]) -> bool:
    deadline_s = time.monotonic() + _PATIENCE_S
    while not condition():
        if time.monotonic() > deadline_s:
            return False
        time.sleep(_LOOK_EVERY_S)
    return True


def _is_known(service: Service) -> bool:
    return _failure(service.query) is None


def _await_unloading(service: Service) -> None:
    """launchd lets go of a job some seconds after it is told to, and until then cannot load it again."""
    if service.stopping_unloads and not comes_true(lambda: not _is_known(service)):
        raise PyranometerError("launchd has not let go of the daemon. Log out and in, and try again.")


def _is_installed_as_planned(service: Service) -> bool:
    """False if a service manager's file is for another data folder, or another Python."""
    return all(_read(path) == text for path, text in service.files.items()) and is_installed(service)


def _failure(command: Command) -> str | None:
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    except FileNotFoundError:
        return f"there is no {command[0]} here"
    return (done.stderr.strip() or f"exit code {done.returncode}") if done.returncode else None


def _require(command: Command) -> None:
    if failure := _failure(command):
        raise PyranometerError(
            f"`{' '.join(command)}` failed: {failure}. Run this from your own desktop login, "
            "or use `pyranometer service start`, which lasts until you log out."
        )


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""


def _systemd(command: Command) -> Service:
    words = " ".join(f'"{word.translate(str.maketrans(_UNIT_ESCAPES))}"' for word in command)
    unit = (
        "[Unit]\nDescription=Collect from pyranometer boards\n\n"
        f"[Service]\nExecStart={words}\nRestart=on-failure\nRestartSec=30\n\n"
        "[Install]\nWantedBy=default.target\n"
    )
    path = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config") / "systemd" / "user" / _UNIT
    systemctl = ["systemctl", "--user"]
    return Service(
        install=[[*systemctl, "daemon-reload"], [*systemctl, "enable", "--now", _UNIT]],
        uninstall=[[*systemctl, "disable", "--now", _UNIT]],
        query=[*systemctl, "is-enabled", _UNIT],
        installed_home=lambda: _home_in_unit(_read(path)),
        start=[*systemctl, "start", _UNIT],
        stop=[*systemctl, "stop", _UNIT],
        files={path: unit},
        advice="To keep it running while you are logged out, run `loginctl enable-linger`. "
        "If you are ever added to the group dialout, restart the computer: logging in again may not do.",
    )


def _home_in_unit(text: str) -> Path | None:
    match = re.search(r'^ExecStart=.* "--home" "(.*)"$', text, re.MULTILINE)
    signs = {escaped: sign for sign, escaped in _UNIT_ESCAPES.items()}
    if match is None:
        return None
    return Path(re.sub("|".join(map(re.escape, signs)), lambda escape: signs[escape[0]], match[1]))


def _launchd(command: Command) -> Service:
    agent = {
        "Label": _LABEL,
        "ProgramArguments": command,
        "RunAtLoad": True,
        "KeepAlive": {"SuccessfulExit": False},
    }
    path = Path.home() / "Library" / "LaunchAgents" / f"{_LABEL}.plist"
    domain = f"gui/{_user_id()}"
    job = f"{domain}/{_LABEL}"
    # Not `load` and `unload`, which report success whatever happens. Earlier releases left the job disabled.
    return Service(
        install=[["launchctl", "enable", job], ["launchctl", "bootstrap", domain, str(path)]],
        uninstall=[["launchctl", "bootout", job]],
        query=["launchctl", "print", job],
        installed_home=lambda: _home_in_plist(_read(path)),
        start=["launchctl", "bootstrap", domain, str(path)],
        stop=["launchctl", "bootout", job],
        stopping_unloads=True,
        files={path: plistlib.dumps(agent).decode()},
    )


def _user_id() -> int:
    return 0 if sys.platform == "win32" else os.getuid()


def _home_in_plist(text: str) -> Path | None:
    try:
        *_, option, home = plistlib.loads(text.encode())["ProgramArguments"]
    except (ExpatError, KeyError, TypeError, ValueError):
        return None
    return Path(home) if option == "--home" else None


def _run_key(command: Command) -> Service:
    # A scheduled task at log-on needs an administrator; this key does not.
    line = subprocess.list2cmdline(command)
    too_long = (
        f"The command that starts the daemon has {len(line)} characters, and Windows runs no more than "
        f"{_MAX_RUN_COMMAND_LENGTH} at sign-in: {line}. Install pyranometer in a folder with a shorter path, "
        "or move the data folder to one with PYRANOMETER_HOME."
    )
    entry = [rf"HKCU\{_RUN_KEY}", "/v", _RUN_VALUE]
    return Service(
        install=[["reg", "add", *entry, "/t", "REG_SZ", "/d", line, "/f"]],
        uninstall=[["reg", "delete", *entry, "/f"]],
        query=["reg", "query", *entry],
        installed_home=_home_in_run_key,
        obstacle=too_long if len(line) > _MAX_RUN_COMMAND_LENGTH else "",
    )


def _home_in_run_key() -> Path | None:
    _, option, home = _run_key_command().partition(" --home ")
    return Path(home.strip('"')) if option else None


def _run_key_command() -> str:
    """Read directly, as `reg query` prints in a code page that may lack the letters of a user's name."""
    if sys.platform == "win32":
        try:
            with winreg.OpenKey(winreg.HKEY_CURRENT_USER, _RUN_KEY) as key:
                return str(winreg.QueryValueEx(key, _RUN_VALUE)[0])
        except FileNotFoundError:
            pass
    return ""
