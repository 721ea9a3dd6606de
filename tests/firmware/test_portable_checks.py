"""Runs each check in portable/ under CPython, and under MicroPython on littlefs."""

import re
import subprocess
from importlib import import_module

import pytest

from support.micropython import PORTABLE, micropython

LONG = ("check_short_boots_take_little_room", "check_a_full_log_drops_its_oldest")


def checks(pattern):
    return [
        pytest.param(path.stem, name, marks=[pytest.mark.slow] if name in LONG else [])
        for path in sorted(PORTABLE.glob(pattern))
        for name in re.findall(r"^def (check_\w+)\(\)", path.read_text(encoding="utf-8"), re.M)
    ]


@pytest.mark.parametrize(("module", "name"), checks("check_*.py"))
def test_under_cpython(module, name, monkeypatch):
    monkeypatch.syspath_prepend(PORTABLE)
    getattr(import_module(module), name)()


@pytest.mark.slow
@pytest.mark.parametrize(("module", "name"), checks("littlefs_checks.py") + checks("check_*.py"))
def test_under_micropython(module, name, tmp_path):
    command, environment = micropython(tmp_path)
    done = subprocess.run(
        [*command, "-c", f"import {module}; {module}.{name}(); print('passed')"],
        env=environment,
        capture_output=True,
        text=True,
        timeout=900,
    )
    print(done.stdout)
    assert done.stdout.endswith("passed\n"), done.stdout + done.stderr
