"""Random commands: a warm cache and a cold one always agree, and every undo restores every figure."""

import random
import re
from unittest import mock

import pytest

from pyranometer.archive.cache import CACHE_NAME
from pyranometer.archive.database import open_archive
from pyranometer.sensor import edit, edit_hardware
from support.rooftop import BOARD, Roof, date
from support.skies import write_series
from support.visits import give, measured

FIRST_DAYS, DAYS = 3, 8


class Play:
    """Each doing gives a function that takes it back."""

    def __init__(self, folder, seed):
        self.random, self.roof, self.story = random.Random(seed), Roof(folder, DAYS), []
        self.laptop, self.run = self.roof.a, self.roof.a.run
        self.day = FIRST_DAYS
        self.roof.wait_until(self.day)
        self.laptop.pull()
        self.run("station", "add", "farm", "--lat", 10.5, "--lon", 9.9)

    def doings(self):
        """Each kind once, in a random order."""
        doings = [self.type_in, self.apply, self.withdraw, self.replace_part, self.configure, self.build]
        doings += [self.mark, self.deploy, self.import_file, self.clean]
        self.random.shuffle(doings)
        return doings

    def do(self, doing):
        self.story.append(doing.__name__)
        return doing()

    def figures(self):
        station = ("--station", "roof")
        listed = self.laptop.json("calibration", "list")
        return self.laptop.json("monthly", *station), self.laptop.json("daily", *station), listed["periods"]

    def log_more(self):
        self.day = min(self.day + 0.6, DAYS)
        self.roof.wait_until(self.day)
        self.laptop.pull()

    def past_day(self):
        return round(self.random.uniform(1, self.day - 0.5), 2)

    def operate(self, operation, *arguments, **options):
        def call(operation, *arguments, **options):
            with open_archive(self.laptop.home) as db, mock.patch("time.time", lambda: self.roof.now_s + 7):
                return operation(db, BOARD, *arguments, **options)

        outcome = call(operation, *arguments, **options)
        return lambda: call(edit.undo, outcome.undo)

    def number(self, pattern):
        return re.search(pattern, self.laptop.said, re.IGNORECASE)[1]

    def type_in(self):
        options = self.random.choice(
            [(), ("--made", date(self.past_day())), ("--since", date(self.past_day()))]
        )
        name = self.laptop.type_in(self.random.randrange(550, 750), *options)
        return lambda: self.run("calibration", "withdraw", name)

    def apply(self):
        first_day = self.past_day()
        fields = {
            "method": self.random.choice(["reference", "sky"]),
            "sensor_type": self.random.choice(["visible", "silicon"]),
        }
        name = give(
            self.laptop, measured(self.random.randrange(550, 750), first_day - 1, first_day, **fields)
        )
        return lambda: self.run("calibration", "withdraw", name)

    def withdraw(self):
        names = [each["id"] for each in self.laptop.calibrations()]
        return self.operate(edit.withdraw, self.random.choice(names)) if names else self.type_in()

    def replace_part(self):
        sensor_type = self.random.choice([None, "silicon"])
        return self.operate(edit_hardware.replace_part, "diffuser", date(self.past_day()), sensor_type)

    def configure(self):
        value = self.random.choice([{"rf_ohm": 3300}, {"rf_ohm": 5600}, {"vref_v": 3.0}])
        when = self.random.choice([{}, {"is_correction": True}, {"since": date(self.past_day())}])
        return self.operate(edit_hardware.configure, **value, **when)

    def build(self):
        answers = {"rf_ohm": 3900, "sensor_type": "silicon", "dark_v": 0.02, "ceiling_v": 1.2}
        return self.operate(
            edit_hardware.record_build, **dict(self.random.sample(sorted(answers.items()), 2))
        )

    def mark(self):
        first_day = self.past_day()
        self.run("mark", "--station", "roof", "--start", date(first_day), "--end", date(first_day + 0.4))
        number = self.number(r"mark (\d+)")
        return lambda: self.run("unmark", number)

    def deploy(self):
        before = self.laptop.json("deployments")["deployments"]
        self.run("deploy", "--station", "farm", "--since", date(self.past_day() + 0.4))
        (new,) = (each for each in self.laptop.json("deployments")["deployments"][len(before) :])
        return lambda: self.run("deployments", "--remove", new["number"])

    def import_file(self):
        first = round(self.past_day() * 1440)
        series = self.random.uniform(0.8, 1.2) * self.roof.sky.iloc[first : first + 2000]
        self.run("import", write_series(self.roof.folder / f"{first}.csv", series), "--station", "roof")
        number = self.number(r"import (\d+)")
        return lambda: self.run("import", "--undo", number, "--station", "roof")

    def clean(self):
        self.run("cleaned", "--station", "roof", "--at", date(self.past_day()))
        number = self.number(r"cleaning (\d+)")
        return lambda: self.run("cleaned", "--station", "roof", "--undo", number)


# A seed, and how many of its doings are played.
PLAYS = [(0, 3), pytest.param(1, None, marks=pytest.mark.slow)]


def assert_cache_agrees(laptop, figures, story):
    warm, cache = figures(), laptop.home / CACHE_NAME
    kept = cache.read_bytes()
    cache.unlink()
    assert figures() == warm, story
    cache.write_bytes(kept)  # so that a stale entry may yet be met


@pytest.mark.parametrize("seed, count", PLAYS)
def test_a_warm_cache_and_a_cold_one_always_agree(tmp_path, seed, count):
    play = Play(tmp_path, seed)
    play.figures()
    for doing in play.doings()[:count]:
        play.do(doing)
        if play.random.random() < 0.4:
            play.do(play.log_more)
        assert_cache_agrees(play.laptop, play.figures, play.story)


@pytest.mark.parametrize("seed, count", PLAYS)
def test_every_undo_restores_every_figure(tmp_path, seed, count):
    play = Play(tmp_path, 100 + seed)
    for doing in play.doings()[:count]:
        before = play.figures()
        undo = play.do(doing)
        if play.random.random() < 0.5:
            play.do(play.laptop.pull)
        undo()
        play.laptop.pull()
        assert play.figures() == before, play.story
        play.do(doing)  # and this one stays
        play.do(play.log_more)


def test_a_calibration_after_a_false_change_of_rf_is_not_hidden_by_the_cache(tmp_path):
    roof = Roof(tmp_path, DAYS, seed=1)  # a sky under which release 1.1.0 gave two answers
    roof.wait_until(3)
    roof.a.pull()
    roof.a.run("configure", "--rf", 2200)
    roof.a.pull()
    roof.wait_until(DAYS)
    roof.a.pull()
    roof.a.run("status")
    roof.a.calibrate(0, 3)
    assert_cache_agrees(roof.a, lambda: roof.a.json("monthly"), "")
