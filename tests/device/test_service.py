"""`service`, against models of each system's manager."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from pyranometer.device import background, service
from pyranometer.errors import PyranometerError
from support.service_managers import Launchd, RunKey, Systemd

MANAGERS = [Systemd, Launchd]
SYSTEMS = [*MANAGERS, RunKey]


@pytest.fixture(params=SYSTEMS)
def system(request, tmp_path, monkeypatch):
    system = request.param(tmp_path / "user")
    monkeypatch.setattr(Path, "home", lambda: system.user_folder)
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    monkeypatch.setattr(subprocess, "run", system.run)
    monkeypatch.setattr(subprocess, "Popen", system.spawn)
    monkeypatch.setattr(service, "plan_service", partial(service.plan_service, platform=system.platform))
    monkeypatch.setattr(service, "_run_key_command", lambda: system.line)
    monkeypatch.setattr(service, "_LOOK_EVERY_S", 0.002)
    monkeypatch.setattr(service, "_PATIENCE_S", 0.5)
    yield system
    system.shut_down()


def on(*systems):
    return pytest.mark.parametrize("system", systems, indirect=True)


@pytest.fixture
def other(tmp_path):
    (tmp_path / "my 100% $data").mkdir()
    return tmp_path / "my 100% $data"


def collecting(system):
    """The data folders that have a daemon, once a manager has had time to restart any that failed."""
    system.wait()
    return [process.home for process in system.running()]


def after_a_restart(system):
    system.shut_down()
    system.log_in()
    return collecting(system)


def test_it_runs_now_and_at_each_login_until_it_is_removed(system, cli, home):
    for _ in range(2):
        cli("service", "install")
        assert collecting(system) == [home]
    assert after_a_restart(system) == [home]
    assert "has stopped" in cli("service", "uninstall").out
    assert collecting(system) == after_a_restart(system) == []
    assert "not installed" in cli("service", "status").out
    cli("service", "uninstall")


def test_a_stop_lasts_until_the_next_start_or_login(system, cli, home):
    cli("service", "install")
    cli("service", "stop")
    assert collecting(system) == [] and "The service is installed." in cli("service", "status").out
    cli("service", "start")
    assert collecting(system) == [home] and system.is_active() == (type(system) in MANAGERS)
    cli("service", "stop")
    assert after_a_restart(system) == [home]


def test_installing_after_a_start_leaves_one_daemon_that_stays_stopped(system, cli, home):
    cli("service", "start")
    cli("service", "install")
    assert collecting(system) == [home] and not any(process.code for process in system.processes)
    cli("service", "stop")
    assert collecting(system) == []


@on(*MANAGERS)
def test_a_stop_also_ends_the_retries_after_a_crash(system, cli):
    cli("service", "install")
    system.job.code = 1
    system.job.terminate()
    cli("service", "stop")
    assert collecting(system) == []


def test_installing_for_another_folder_ends_the_old_daemon(system, cli, home, other):
    background.install(other)
    assert f"for the data folder {other}" in cli("service", "status").out
    cli("service", "install")
    assert collecting(system) == after_a_restart(system) == [home]


def test_installing_for_another_python_ends_the_old_daemon(system, cli, monkeypatch):
    cli("service", "install")
    monkeypatch.setattr(sys, "executable", str(Path("new", "python")))
    cli("service", "install")
    assert [Path(process.command[0]).parent for process in system.running()] == [Path("new")]


def test_uninstalling_from_another_folder_stops_the_services_daemon(system, cli, other):
    background.install(other)
    assert "has stopped" in cli("service", "uninstall").out
    assert collecting(system) == []


def test_starting_and_stopping_leave_another_folders_service_alone(system, cli, home, other):
    background.install(other)
    cli("service", "start")
    assert collecting(system) == [other, home]
    cli("service", "stop")
    assert collecting(system) == [other]


@pytest.mark.parametrize("fault", ["refused", "the daemon fails"])
def test_a_failed_install_says_so_and_leaves_nothing(system, cli, fault):
    system.refuses = fault == "refused"
    system.broken_python = Path(sys.executable).parent
    assert "not installed" in cli("service", "install", fails=True).err
    system.refuses, system.broken_python = False, None
    assert collecting(system) == after_a_restart(system) == []


def test_a_daemon_that_ran_before_a_failed_install_runs_again(system, cli, home):
    cli("service", "start")
    system.refuses = True
    cli("service", "install", fails=True)
    assert collecting(system) == [home]


def test_nothing_is_installed_on_a_damaged_archive(system, cli, home):
    home.mkdir()
    (home / "archive.sqlite").write_bytes(b"not a database" * 100)
    assert "pyranometer restore" in cli("service", "install", fails=True).err
    assert after_a_restart(system) == []


def test_restoring_pauses_the_daemon(system, cli, home, tmp_path):
    cli("service", "install")
    cli("backup", tmp_path / "copy.sqlite")
    (before,) = system.running()
    cli("restore", tmp_path / "copy.sqlite")
    assert before.code == 0 and collecting(system) == [home]


@on(Systemd)
def test_a_unit_keeps_any_folders_name(system):
    folder = Path('my\\n 100% "$data"\n')
    plan = service.plan_service(folder)
    system.path.parent.mkdir(parents=True)
    system.path.write_text(plan.files[system.path])
    assert r'"run" "--home" "my\\n 100%% \"$$data\"\n"' in system.path.read_text()
    assert plan.installed_home() == folder


@on(Systemd)
def test_lingering_comes_with_a_word_on_groups(system, cli):
    assert "restart the computer" in cli("service", "install").out


@on(RunKey)
def test_windows_opens_no_window_and_refuses_a_command_too_long_for_it(system, cli):
    cli("service", "install")
    before = system.line
    assert "pythonw.exe" in before
    with pytest.raises(PyranometerError, match="shorter path"):
        background.install(Path("folder " * 40))
    assert system.line == before and len(system.running()) == 1


def test_a_dry_run_does_nothing(system, cli):
    for action in ("install", "uninstall"):
        assert "Would run" in cli("service", action, "--dry-run").out
    assert not system.user_folder.exists() and after_a_restart(system) == []


@on(Systemd)
def test_a_system_without_a_manager_is_explained(system, cli, mocker):
    mocker.patch("subprocess.run", side_effect=FileNotFoundError)
    assert "no systemctl here" in cli("service", "install", fails=True).err
    assert "not installed" in cli("service", "status").out


def test_a_file_of_our_name_in_the_working_folder_is_not_run(tmp_path):
    """systemd starts a user's service in their home folder."""
    (tmp_path / "pyranometer.py").write_text("print('a script of the user')")
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONSAFEPATH"}
    command = [*service.daemon_command(tmp_path, "linux"), "--help"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "--home" in done.stdout
