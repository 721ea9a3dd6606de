"""Models of systemd, launchd and Windows' Run key, as their manuals describe them.

Their daemons are threads that take the real lock and heed the real request to stop.
"""

import plistlib
import re
import shlex
import subprocess
import threading
import time
from pathlib import Path

from pyranometer.device.locks import BusyError, sole_daemon, stop_request


class Process:
    """`pyranometer run --home FOLDER`. It exits with 1 if another daemon has the folder."""

    def __init__(self, command, is_broken=False):
        self.command, self.home, self.code = command, Path(command[-1]), 1 if is_broken else None
        self._is_terminated, self._has_begun = False, threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()
        self._has_begun.wait()

    def poll(self):
        return self.code

    def terminate(self):
        self._is_terminated = True
        self._thread.join()

    def _run(self):
        try:
            with sole_daemon(self.home, wait_s=0):
                self._has_begun.set()
                while self.code is None and not self._is_terminated and not stop_request(self.home).exists():
                    time.sleep(0.001)
                self.code = self.code or 0
        except BusyError:
            self.code = 1
        self._has_begun.set()


class System:
    """`run` stands for `subprocess.run`, and `spawn` for `subprocess.Popen`."""

    def __init__(self, user_folder):
        self.user_folder, self.processes = user_folder, []
        self.job = None  # the process that a manager watches
        self.broken_python = None
        self.refuses = False

    def spawn(self, command, **options):
        process = Process(command, is_broken=Path(command[0]).parent == self.broken_python)
        if process.code:
            process.terminate()
        self.processes.append(process)
        return process

    def run(self, command, **options):
        code = self.answer(*command[1:])
        return subprocess.CompletedProcess(command, code or 0, "", "refused" if code else "")

    def running(self):
        return [process for process in self.processes if process.code is None]

    def is_active(self):
        return self.job is not None and self.job.code != 0

    def wait(self):
        """Restart=on-failure, and KeepAlive with SuccessfulExit false, start a job again after a failure."""
        if self.job and self.job.code:
            self.job = self.spawn(self.job.command)

    def end_job(self):
        if self.job:
            self.job.terminate()
        self.job = None

    def shut_down(self):
        self.job = None
        for process in self.processes:
            process.terminate()


class Systemd(System):
    """A unit's file is read at `daemon-reload`. Starting a unit that is active does nothing."""

    platform = "linux"
    is_enabled, command = False, None

    @property
    def path(self):
        return self.user_folder / ".config/systemd/user/pyranometer.service"

    def answer(self, _, verb, *words):
        if verb == "daemon-reload":
            line = re.search("ExecStart=(.*)", self.path.read_text(encoding="utf-8"))[1]
            self.command = shlex.split(line.replace("%%", "%").replace("$$", "$"))
        elif verb == "is-enabled":
            return not (self.is_enabled and self.path.exists())
        elif self.refuses and verb == "enable":
            return 1
        elif verb in ("enable", "disable"):
            self.is_enabled = verb == "enable"
        if (verb == "start" or (verb == "enable" and "--now" in words)) and not self.is_active():
            self.job = self.spawn(self.command)
        if verb == "stop" or (verb == "disable" and "--now" in words):
            self.end_job()
        return 0

    def log_in(self):
        if self.is_enabled and self.path.exists():
            self.answer("--user", "daemon-reload")
            self.answer("--user", "start")


class Launchd(System):
    """A disabled job cannot be loaded, nor one that is loaded or is still being unloaded."""

    platform = "darwin"
    is_disabled = True  # as `unload -w` left it
    looks_until_unloaded = 0

    @property
    def path(self):
        return self.user_folder / "Library/LaunchAgents/org.pyranometer.daemon.plist"

    def answer(self, verb, *words):
        is_loaded = self.job is not None or self.looks_until_unloaded > 0
        if verb == "print":
            self.looks_until_unloaded -= self.looks_until_unloaded > 0
            return 0 if is_loaded else 113
        if verb == "enable":
            self.is_disabled = False
        elif verb == "bootstrap":
            if is_loaded or self.is_disabled or self.refuses:
                return 5
            self.job = self.spawn(plistlib.loads(Path(words[1]).read_bytes())["ProgramArguments"])
        elif verb == "bootout":
            if not is_loaded:
                return 3
            self.end_job()
            self.looks_until_unloaded = 2
        else:
            raise AssertionError(f"launchctl {verb} is not modelled")
        return 0

    def log_in(self):
        if self.path.exists():
            self.answer("bootstrap", "gui", self.path)


class RunKey(System):
    """The command is run at each sign-in, and nothing watches it."""

    platform = "win32"
    line = ""

    def answer(self, verb, *words):
        if verb == "add" and not self.refuses:
            self.line = words[words.index("/d") + 1]
        elif verb == "add" or not self.line:
            return 1
        elif verb == "delete":
            self.line = ""
        return 0

    def log_in(self):
        if self.line:
            self.spawn([word.strip('"') for word in shlex.split(self.line, posix=False)])
