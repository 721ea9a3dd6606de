"""The failures that a user can do something about, in words."""

import errno
import sqlite3

from pyranometer.archive.database import explain_failure
from pyranometer.errors import PyranometerError

EXPECTED = (PyranometerError, sqlite3.Error, OSError)


def explain(error: Exception) -> str:
    """The cause and the cure of one of `EXPECTED`."""
    if isinstance(error, sqlite3.Error):
        return explain_failure(error)
    if isinstance(error, OSError):
        subject = f"{error.filename}: " if error.filename else ""
        return f"{subject}{error.strerror or error}. {_cure(error)}"
    return str(error)


def _cure(error: OSError) -> str:
    if isinstance(error, PermissionError):
        return "If it is open in Excel or another program, close it there. Otherwise check its permissions."
    if error.errno in (errno.ENOSPC, errno.EFBIG):
        return "Free some space, and try again."
    return "Check the path, and that its disk is there and can be written to."
