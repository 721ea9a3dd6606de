"""The manual is run: each `$` line of a page in order, and its Python examples."""

import doctest
import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest
import typer

import pyranometer
from pyranometer.cli import main, reading
from pyranometer.simulator.port import SocketPort, plugged_in
from support.field import BOARD, DAY_S, new_board, run_for
from support.manual import lay_out_desk
from support.skies import BAUCHI, cloudy_sky, write_series

ROOT = Path(__file__).parents[2]
PAGES = {"README.md": ROOT / "README.md"} | {
    path.relative_to(ROOT / "docs").as_posix(): path for path in sorted((ROOT / "docs").rglob("*.md"))
}
TEXT = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}
SKY = cloudy_sky("2024-03-01", 31)


def commands():
    """The options of each command, by its full name."""
    found = {}
    for name in main.MODULES:
        found |= options_of(name, typer.main.get_command(main.build_app(name)).commands[name])
    return found


def options_of(name, command):
    if hasattr(command, "commands"):
        return {
            full_name: options
            for part, each in command.commands.items()
            for full_name, options in options_of(f"{name} {part}", each).items()
        }
    words = {option for each in command.params for option in each.opts + each.secondary_opts}
    return {name: {word for word in words if word.startswith("--")}}


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lay_out_desk(tmp_path, SKY)


@pytest.mark.slow
@pytest.mark.parametrize("page", [name for name, text in TEXT.items() if "\n$ pyranometer" in text])
def test_the_commands_run(page, desk, cli):
    board = new_board(SKY, reference_uv_per_w_m2=14.71 if page == "calibration.md" else None)
    board.set_clock()
    run_for(board, 31 * DAY_S)
    with plugged_in(board, SocketPort()) as port:
        if "station add roof" not in TEXT[page]:
            cli("station", "add", "roof", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
            cli("pull", "--port", port, "--station", "roof")
        for line in re.findall(r"^\$ pyranometer (.*)", TEXT[page], re.M):
            outcome = cli(*shlex.split(line.replace("BOARD", BOARD).replace("PORT", port)))
            assert outcome.out or outcome.err, line


@pytest.mark.parametrize("page", TEXT)
def test_commands_that_cannot_be_run_here_at_least_exist(page):
    known = commands()
    for line in re.findall(r"(?:^|`)pyranometer ([a-z][^`\n#]*)", TEXT[page], re.M):
        name = next(name for name in known if f"{line} ".startswith(f"{name} "))
        assert set(re.findall(r"--[a-z0-9-]+", line)) <= known[name], line


def test_the_python_examples(desk, cli):
    cli("station", "add", "roof", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    cli("import", write_series("month.csv", SKY))
    result = doctest.testfile(str(PAGES["api.md"]), module_relative=False, encoding="utf-8")
    assert result.attempted > 10 and result.failed == 0


def test_the_reference_has_every_command_and_option():
    shared = {"--" + name.replace("_", "-") for name in reading._OPTIONS}
    rows = re.findall(
        r"^\| `([a-z -]+)`([^|]*)\|[^|]*\|(.*)\|$", TEXT["commands.md"].split("## JSON")[0], re.M
    )
    assert {
        name: set(re.findall(r"--[a-z0-9-]+", options)) | (shared if "†" in rest else set())
        for name, rest, options in rows
    } == commands()
    assert all(f"`{option}`" in TEXT["files.md"] for option in shared)


def test_the_help_lists_every_command_under_a_journey(cli):
    listed = re.findall(r"^  ([a-z][a-z-]*)  ", cli("--help").out, re.M)
    assert sorted(listed) == sorted({name.split()[0] for name in commands()})


def test_no_module_has_a_command_that_the_help_leaves_out():
    for name in main.MODULES:
        assert set(typer.main.get_command(main.build_app(name)).commands) <= set(main.MODULES)


def test_every_model_and_public_name_is_documented():
    assert all(f"`{model.name}`" in TEXT["models.md"] for model in pyranometer.catalogue())
    for package in map(import_module, ("pyranometer", "pyranometer_calibration")):
        assert all(
            getattr(package, name).__doc__ and f"| `{name}" in TEXT["api.md"] for name in package.__all__
        )


@pytest.mark.parametrize("page", TEXT)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", TEXT[page]):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
