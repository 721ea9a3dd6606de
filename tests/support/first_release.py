"""The first release's own code, taken from the repository's history and run as another process."""

import os
import subprocess
import sys

from support import releases

COMMIT = "fb56134"


def unpack(folder, commit=COMMIT):
    """The environment in which Python imports that release."""
    return {"PYTHONPATH": os.pathsep.join(releases.unpack(commit, folder)), "PYTHONUTF8": "1"}


def python(environment, *arguments):
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        env=os.environ | environment,
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )
