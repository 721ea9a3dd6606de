"""A release's own code, taken from the repository's history."""

import io
import subprocess
import zipfile

import pytest

from support.micropython import ROOT

SECOND_RELEASE = "82a8e92"


def unpack(commit, folder):
    """The folders from which Python imports that release."""
    names = ("host", "calibration", "firmware")
    try:
        archive = subprocess.run(
            ["git", "archive", "--format=zip", commit, *names], cwd=ROOT, capture_output=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"cannot run here: {commit} is not in this copy's history")
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
    return [str(folder / name) for name in names]
