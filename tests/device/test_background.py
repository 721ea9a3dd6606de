"""The daemon as a real process, with no terminal."""

import pytest

from pyranometer.device import background, service
from pyranometer.device.locks import is_daemon_running, stop_request
from support.processes import eventually, started

NO_PORT = ["--port", "nonsense://"]


@pytest.fixture(autouse=True)
def no_real_service_or_board(home, mocker):
    command = service.daemon_command(home)
    mocker.patch.object(service, "daemon_command", return_value=[*command, *NO_PORT])
    no_service = service.Service([], [], ["no such manager"], installed_home=lambda: None)
    mocker.patch.object(service, "plan_service", return_value=no_service)
    yield
    background.stop(home)


def log(home):
    path = home / "daemon.log"
    return path.read_text(encoding="utf-8") if path.exists() else ""


def test_start_and_stop_twice_each(cli, home):
    assert "has started" in cli("service", "start").out and is_daemon_running(home)
    assert "already" in cli("service", "start").out
    assert "has stopped" in cli("service", "stop").out and not is_daemon_running(home)
    assert "not running" in cli("service", "stop").out
    assert log(home).endswith("Stopped.\n")


def test_uninstalling_stops_a_daemon_however_it_was_started(cli, home):
    with started("run", *NO_PORT) as daemon:
        eventually(lambda: is_daemon_running(home))
        cli("service", "uninstall")
        assert daemon.wait(60) == 0


def test_a_request_left_by_a_power_cut_does_not_stop_the_next_daemon(cli, home):
    stop_request(home).parent.mkdir(parents=True)
    stop_request(home).touch()
    cli("service", "start")
    eventually(lambda: "nonsense://" in log(home))
    assert is_daemon_running(home)


def test_a_daemon_refuses_damage_that_opening_does_not_show(cli, home):
    cli("station", "add", "roof", "--lat", 1, "--lon", 2)
    with (home / "archive.sqlite").open("r+b") as file:
        file.seek(4096)
        file.write(bytes(4096))
    with started("run", *NO_PORT) as daemon:
        assert daemon.wait(60) == 1
    assert "pyranometer restore" in log(home)
    cli("restore")
    assert "roof" in cli("station", "list").out
