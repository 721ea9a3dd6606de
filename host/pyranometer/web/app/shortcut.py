"""A shortcut on the desktop, which opens the app on this data folder with no console."""

import ctypes
import plistlib
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from uuid import UUID

from platformdirs import user_desktop_path

from pyranometer.errors import PyranometerError

_STATIC = Path(__file__).parents[1] / "static"
_ENDINGS = {"win32": ".lnk", "darwin": ".app"}


def shortcut_path(platform: str = sys.platform) -> Path:
    return user_desktop_path() / f"Pyranometer{_ENDINGS.get(platform, '.desktop')}"


def can_offer_shortcut() -> bool:
    return shortcut_path().parent.is_dir() and not shortcut_path().exists()


def make_shortcut(home: Path, platform: str = sys.platform) -> Path:
    path = shortcut_path(platform)
    if path.exists():
        raise PyranometerError(f"{path} is there already. Delete it first, if you want it made again.")
    # pythonw opens no window. With -P, a pyranometer.py on the desktop is not run in our place.
    python = Path(sys.executable).with_name("pythonw.exe") if platform == "win32" else sys.executable
    command = [str(python), "-P", "-m", "pyranometer", "app", "--home", str(home)]
    {"win32": _write_link, "darwin": _write_bundle}.get(platform, _write_desktop_entry)(path, command)
    return path


def remove_shortcut(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def _write_desktop_entry(path: Path, command: list[str]) -> None:
    path.write_text(
        "[Desktop Entry]\nType=Application\nName=Pyranometer\nComment=Measure solar radiation\n"
        f"Exec={' '.join(map(_quoted_for_desktop, command))}\nIcon={_STATIC / 'icon.svg'}\nTerminal=false\n",
        encoding="utf-8",
    )
    path.chmod(0o755)


def _quoted_for_desktop(argument: str) -> str:
    """The Desktop Entry Specification escapes twice: as an argument, and then as a string."""
    quoted = re.sub(r'(["`$\\])', r"\\\1", argument)
    return '"' + quoted.replace("\\", "\\\\").replace("\n", "\\n").replace("%", "%%") + '"'


def _write_bundle(path: Path, command: list[str]) -> None:
    script = path / "Contents" / "MacOS" / "Pyranometer"
    script.parent.mkdir(parents=True)
    # In the background, or macOS would take a second click for one on a running program, and do nothing.
    script.write_text(f"#!/bin/sh\n{shlex.join(command)} >/dev/null 2>&1 &\n", encoding="utf-8")
    script.chmod(0o755)
    about = {"CFBundleExecutable": script.name, "CFBundleName": script.name, "CFBundlePackageType": "APPL"}
    (path / "Contents" / "Info.plist").write_bytes(plistlib.dumps(about))


def _write_link(path: Path, command: list[str]) -> None:
    """Through Windows' own IShellLinkW, as a university's laptop may forbid PowerShell and scripts."""
    if sys.platform != "win32":
        raise PyranometerError("Only Windows can make a shortcut for Windows.")
    shell_link, i_shell_link_w, i_persist_file = (
        UUID(f"{prefix}-0000-0000-c000-000000000046").bytes_le
        for prefix in ("00021401", "000214f9", "0000010b")
    )
    # Methods are called by their place in the interface.
    query_interface, release, save, set_arguments, set_icon_location, set_path = 0, 2, 6, 11, 17, 20
    in_process = 1

    def call(instance: ctypes.c_void_p, place: int, *arguments: object) -> None:
        methods = ctypes.cast(instance, ctypes.POINTER(ctypes.POINTER(ctypes.c_void_p)))[0]
        types = [ctypes.c_wchar_p if isinstance(each, str) else ctypes.c_void_p for each in arguments]
        ctypes.WINFUNCTYPE(ctypes.HRESULT, ctypes.c_void_p, *types)(methods[place])(instance, *arguments)

    link, file = ctypes.c_void_p(), ctypes.c_void_p()
    ole = ctypes.oledll.ole32
    ole.CoInitialize(None)
    try:
        ole.CoCreateInstance(shell_link, None, in_process, i_shell_link_w, ctypes.byref(link))
        call(link, set_path, command[0])
        call(link, set_arguments, subprocess.list2cmdline(command[1:]))
        call(link, set_icon_location, str(_STATIC / "icon.ico"), 0)
        call(link, query_interface, i_persist_file, ctypes.byref(file))
        call(file, save, str(path), 1)
    finally:
        for instance in filter(None, (file, link)):
            call(instance, release)
        ctypes.windll.ole32.CoUninitialize()
