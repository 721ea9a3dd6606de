"""From a board in its box, a running logger or a broken one, to a logger with this firmware."""

import sqlite3
import time
import zlib
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from pyranometer import saving
from pyranometer.archive import boards, logs, twins
from pyranometer.archive.board_state import INTO_BOOTSEL, MAY_BE_A_TWIN, RESTART, Hello
from pyranometer.device.collector import collect
from pyranometer.device.install import installer
from pyranometer.device.install.connecting import await_logger, check_opens, find_port, patiently
from pyranometer.device.install.prompt import SAFE_MODE_ADVICE, Prompt
from pyranometer.device.link import AtPromptError, Link, LinkError, NoAnswerError, RefusedError
from pyranometer.device.live_reading import read_now
from pyranometer.device.locks import claimed
from pyranometer.device.recovery.flash import copy_flash
from pyranometer.device.recovery.recovery import Recovery, recover
from pyranometer.device.visit import WAIT_FOR_DAEMON_S, Visit
from pyranometer.errors import PyranometerError
from pyranometer_firmware.codec import FORMAT_VERSION

_RESET_LOOP_PATIENCE_S = 30
_START_PATIENCE_S = 30
_SIMULATED_MODEL = "Simulated Pico"

Consent = Callable[[list[str]], bool]  # to move these programs of the board's aside


class Operator(Protocol):
    """Whoever is told how the work goes."""

    def tell(self, message: str) -> None: ...
    def warn(self, message: str) -> None: ...
    def progress(self, title: str) -> Callable[[int, int], None]: ...


class OtherProgramError(PyranometerError):
    """The board holds another main.py, and there was no consent to move it."""

    def __init__(self, names: list[str]) -> None:
        super().__init__(
            f"The board holds another program ({', '.join(names)}), so nothing was changed. "
            "Add --yes to replace it."
        )
        self.names = names


@dataclass
class _Found:
    """How the board was found."""

    link: Link
    prompt: Prompt
    has_answered: bool  # so its boot.py, if it has one, lets the logger start
    log_name: str | None


@dataclass(frozen=True)
class _Installed:
    """What is needed to wait for the new firmware, and to explain its silence."""

    patience_s: float
    has_boot_file: bool


def flash_board(
    db: sqlite3.Connection,
    home: Path,
    operator: Operator,
    *,
    port: str | None = None,
    uf2: Path | None = None,
    may_set_aside: Consent = lambda names: False,
    search: bool = False,
    safe_mode: bool = False,
) -> Visit:
    """Finds the board, gives it MicroPython if `uf2` is an image, installs the firmware, and collects."""
    port = find_port(port, uf2, safe_mode, operator.tell)
    with claimed(home, port, WAIT_FOR_DAEMON_S):
        check_opens(port, is_new=bool(uf2))
        consent = (lambda names: True) if safe_mode else may_set_aside
        installed = _install(db, home, port, operator, consent, search)
        if safe_mode:
            raise PyranometerError(
                "The firmware is installed, but in safe mode the board does not log. To finish: "
                f"{INTO_BOOTSEL} Then run the same command without --safe-mode."
            )
        operator.tell("Starting the logger.")
        with closing(_await_start(port, installed)) as link:
            return Visit(port, collect(db, link, progress=operator.progress("Collecting")), read_now(link))


def _install(
    db: sqlite3.Connection, home: Path, port: str, operator: Operator, may_set_aside: Consent, search: bool
) -> _Installed:
    """Collects what the board on `port` holds, installs the firmware and restarts it.

    Its raw flash is searched before anything is written, if it has lost a log or if `search` is set.
    """
    found = patiently(lambda: _take_over(db, port, operator), _RESET_LOOP_PATIENCE_S)
    if found is None:
        operator.tell("A simulated board runs this firmware already.")
        return _Installed(_START_PATIENCE_S, has_boot_file=False)
    prompt = found.prompt
    with closing(found.link), prompt.restarting_after():
        prompt.prepare()
        board, model = prompt.value("(binascii.hexlify(machine.unique_id()).decode(), os.uname().machine)")
        log_name = found.log_name or _log_on_board(db, prompt, board)
        board = twins.archive_id(db, board, log_name)
        if "RP2040" in model and (search or not log_name or logs.has_lost_a_log(db, board, log_name)):
            _search(db, home, prompt, board, log_name, operator)
        installer.check_micropython(prompt, model)
        _check_model(db, board, model, operator)
        others = installer.other_programs(prompt)
        set_aside = _agree_on_programs(others, found.has_answered, may_set_aside)
        operator.tell(f"Installing the firmware on {port}.")
        began_s = time.monotonic()
        for name, backup in installer.install_firmware(
            prompt, set_aside, operator.progress("Copying")
        ).items():
            operator.tell(f"Its {name} is kept on the board as {backup}.")
        # A board that was slow to copy to is slow to start.
        return _Installed(_START_PATIENCE_S + 5 * (time.monotonic() - began_s), others != set_aside)


def _await_start(port: str, installed: _Installed) -> Link:
    """A link to the new firmware. If it does not start, the error says why."""
    failed = "The firmware is installed and the records are kept, but the logger has not started"
    try:
        return await_logger(port, installed.patience_s)
    except RefusedError as error:
        raise PyranometerError(
            f"{failed}. {error} If flashing again fails too, remove the board's other files."
        ) from error
    except LinkError as error:
        if installed.has_boot_file and isinstance(error, AtPromptError):
            cure = "Its boot.py fails. `pyranometer flash --yes` moves that aside."
        elif installed.has_boot_file:
            # The board no longer hears Ctrl-C, and after a power cut it will have no port.
            cure = f"Its boot.py never returns. {SAFE_MODE_ADVICE}"
        elif isinstance(error, AtPromptError):
            cure = (
                f"MicroPython did not run main.py, as happens after --safe-mode. {INTO_BOOTSEL} Then run "
                "`pyranometer flash --uf2 FILE`."
            )
        else:
            cure = f"{RESTART} Then run `pyranometer pull`."
        raise PyranometerError(f"{failed}. {cure}") from error


def _take_over(db: sqlite3.Connection, port: str, operator: Operator) -> _Found | None:
    """None for a simulated board, which has no prompt."""
    link = Link.open(port)
    try:
        has_answered, hello = _collect_if_running(db, link, operator)
        if hello.get("model") == _SIMULATED_MODEL:
            link.close()
            return None
        prompt = Prompt(link)
        prompt.seize()
    except BaseException:
        link.close()
        raise
    return _Found(link, prompt, has_answered, hello.get("log"))


def _collect_if_running(db: sqlite3.Connection, link: Link, operator: Operator) -> tuple[bool, Hello]:
    """Whether the logger's code answered at all, and what it said. Collecting also anchors its run."""
    try:
        hello = link.ask("hello")
    except NoAnswerError:
        return False, {}
    except RefusedError:
        operator.tell("The logger is broken. Its records will be collected once it is repaired.")
        return True, {}
    operator.tell("Collecting from the running logger first.")
    try:
        contact = collect(db, link, progress=operator.progress("Collecting"))
    except PyranometerError as error:
        if hello["format"] > FORMAT_VERSION:
            raise
        operator.tell(f"That failed, so its records will be collected once it is repaired. {error}")
    else:
        operator.tell(f"Collected {contact.new_records} new records.")
        for warning in contact.warnings:
            operator.warn(warning)
    return True, hello


def _log_on_board(db: sqlite3.Connection, prompt: Prompt, board: str) -> str | None:
    """The name of a log that its filesystem still holds: by preference the latest that is known."""
    query = "[name[4:] for name in names('/data') if name.startswith('log-') and names('/data/' + name)]"
    held = prompt.value(query)
    known = [log.name for log in logs.board_logs(db, board) if log.name in held]
    return known[-1] if known else min(held, default=None)


def _search(
    db: sqlite3.Connection, home: Path, prompt: Prompt, board: str, log_name: str | None, operator: Operator
) -> None:
    image = copy_flash(prompt, operator.progress("Searching the flash for lost records"))
    recovery = recover(db, board, image, log_name)
    if recovery.records or recovery.left_out:
        copy = home / "recovered" / f"{board}-{zlib.crc32(image.data):08x}.bin"
        copy.parent.mkdir(exist_ok=True)
        with saving.replacing(copy, "flash image") as partial:
            partial.write_bytes(image.data)
        _report(recovery, copy, operator)
    elif recovery.found_any:
        operator.tell("The flash was searched, and holds no lost record that the archive lacks.")
    elif logs.board_logs(db, board):
        operator.warn(
            "The board's flash has been erased. Any records that were not collected are gone. "
            + MAY_BE_A_TWIN
        )


def _report(recovery: Recovery, copy: Path, operator: Operator) -> None:
    if recovery.records:
        operator.tell(f"Recovered {recovery.records} records of a log that the board had lost.")
    if recovery.missing:
        operator.warn(f"Up to {recovery.missing} records before or among those had been overwritten.")
    if recovery.left_out:
        operator.tell(
            f"{recovery.left_out} records in the flash were left out: they are from an earlier log, or "
            "cannot be shown to be from the lost one."
        )
    for warning in recovery.warnings:
        operator.warn(warning)
    operator.tell(f"A copy of the flash is kept as {copy}.")


def _check_model(db: sqlite3.Connection, board: str, model: str, operator: Operator) -> None:
    before = boards.last_contact(db, board)[2].get("model", model) if boards.is_known(db, board) else model
    if "Pico W" in model:
        operator.warn("The logger has never run on a Pico W, even an emulated one. Watch it for some days.")
    if before != model:
        operator.warn(
            f"This board's MicroPython was for a {before}, and is now for a {model}. If the board is not "
            "that model, put the right image on it with `pyranometer flash --uf2 FILE` before you deploy it."
        )


def _agree_on_programs(others: list[str], has_answered: bool, may_set_aside: Consent) -> list[str]:
    """Those to move aside. A boot.py that lets the logger start is left where it is."""
    if not others or (others == ["boot.py"] and has_answered):
        return []
    if may_set_aside(others):
        return others
    if "main.py" in others:
        raise OtherProgramError(others)
    return []
