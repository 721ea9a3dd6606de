"""Joining two laptops' calibration histories. Both have the same records, and neither has told the board."""

import shutil

import pytest

from pyranometer.archive.database import open_archive
from pyranometer.sensor.merge import merge_calibrations
from support.rooftop import Laptop, date
from support.visits import constants, give, measured


def merged(site, into, other, prefers_other=False):
    """A copy of one laptop that has taken in the other, and the conflicts that it was told of."""
    copy, conflicts = Laptop(site, f"{into.home.name}{other.home.name}"), []
    shutil.copytree(into.home, copy.home)

    def takes_theirs(conflict):
        conflicts.append(conflict)
        return prefers_other

    with open_archive(copy.home) as ours, open_archive(other.home) as theirs, ours:
        merge_calibrations(ours, theirs, takes_theirs)
    return copy, conflicts


def replaced(day):
    return ("calibration", "replaced", "--part", "diffuser", "--since", date(day))


def typed(constant, *options):
    return ("calibration", "set", "--constant", constant, "--dark-mv", 12, *options)


# What each laptop did, whether that is a conflict, and the constants if laptop a prevails.
CASES = {
    "two calibrations": (measured(600, 1, 3), measured(620, 7, 9), False, [(0, 600), (7, 620)]),
    "the same file": (measured(600, 1, 3), measured(600, 1, 3), False, [(0, 600)]),
    "a reference and the sky": (measured(600, 1, 3), measured(620, 0, 9, method="sky"), False, [(0, 600)]),
    "the sky twice": (measured(600, 0, 8, method="sky"), measured(620, 0, 9, method="sky"), True, [(0, 600)]),
    "one week twice": (measured(600, 1, 3), measured(620, 1, 3), True, [(0, 600)]),
    "a calibration and a part": (measured(600, 1, 3), replaced(5), False, [(0, 600), (5, 532)]),
    "one repair": (replaced(5), replaced(5), False, [(0, 532), (5, 532)]),
    "one repair at two hours": (replaced(5), replaced(5.2), True, [(0, 532), (5, 532)]),
    "two uncertainties": (typed(600, "--uncertainty", 3), typed(600, "--uncertainty", 5), True, [(0, 600)]),
    "two corrections": (
        ("configure", "--rf", 2500, "--correct"),
        ("configure", "--rf", 1000, "--correct"),
        True,
        [(0, 1000)],
    ),
    "two dates": (
        ("configure", "--rf", 2500, "--since", date(3)),
        ("configure", "--rf", 2500, "--since", date(5)),
        True,
        [(0, 532), (3, 1000)],
    ),
    "two types": (
        ("configure", "--sensor-type", "silicon"),
        ("configure", "--sensor-type", "visible"),
        True,
        [(0, 266)],
    ),
    "two requests": (("configure", "--pin", 27), ("configure", "--pin", 28), True, [(0, 532)]),
}


@pytest.mark.parametrize("on_a, on_b, is_conflict, expected", CASES.values(), ids=CASES)
def test_either_order_gives_the_same_and_again_changes_nothing(site, on_a, on_b, is_conflict, expected):
    site.b.pull()
    for laptop, doing in ((site.a, on_a), (site.b, on_b)):
        laptop.run(*doing) if isinstance(doing, tuple) else give(laptop, doing)
    ab, conflicts = merged(site, site.a, site.b)
    ba, others = merged(site, site.b, site.a, prefers_other=True)
    assert len(conflicts) == len(others) == is_conflict
    assert constants(ab) == constants(ba) == expected
    again, _ = merged(site, ab, site.b)
    assert again.json("calibration", "list") == ab.json("calibration", "list")


def test_a_copy_learnt_from_the_board_gets_its_file_and_keeps_its_withdrawal(site):
    kept, withdrawn = give(site.a, measured(600, 1, 3)), give(site.a, measured(620, 7, 9))
    site.settle()
    site.b.run("calibration", "withdraw", withdrawn)
    for into, other in ((site.a, site.b), (site.b, site.a)):
        laptop, conflicts = merged(site, into, other)
        listed = {each["id"]: (each["origin"], each["withdrawn"]) for each in laptop.calibrations()}
        assert listed == {kept: ("measured", 0), withdrawn: ("measured", 1)} and not conflicts


def test_a_request_in_an_old_backup_is_not_made_again(site):
    site.a.run("configure", "--rf", 2200)
    shutil.copytree(site.a.home, site.b.home)
    site.visit(12)
    site.a.run("configure", "--rf", 1000)
    site.visit(14)
    laptop, _ = merged(site, site.a, site.b)
    assert laptop.pull() == [] and site.held()["rf_ohm"] == 1000
