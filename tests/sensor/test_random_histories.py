"""Random doings on two laptops, in which each mistake is mended sooner or later, on either of them."""

import numpy as np
import pytest

from support.rooftop import DAY_S, START, Roof, date

pytestmark = pytest.mark.slow

DAYS = 12


class Play:
    def __init__(self, folder, seed):
        self.random = np.random.default_rng(seed)
        self.roof = Roof(folder, DAYS + 1, seed)
        self.rf_ohm = 4700
        self.day = self.sensor_day = self.circuit_day = 0
        self.mistakes = []
        self.told = []

    def visit(self):
        """The laptop that is used today collects before and after."""
        self.day += 1
        self.roof.wait_until(self.day)
        laptop = self.roof.a if self.random.random() < 0.6 else self.roof.b
        laptop.pull()
        doings = [
            self.type_right,
            self.type_wrong,
            self.measure,
            self.change_rf,
            self.mend,
            self.replace_part,
        ]
        doing = self.random.choice(doings, p=[0.15, 0.2, 0.2, 0.15, 0.25, 0.05])
        self.told.append(f"day {self.day}, {laptop.home.name}: {doing.__name__}")
        doing(laptop)
        laptop.pull()

    def type_right(self, laptop):
        laptop.type_in(self.roof.board.constant_w_m2_per_v, "--uncertainty", 5)

    def type_wrong(self, laptop):
        self.mistakes.append(laptop.type_in(1.29 * self.roof.board.constant_w_m2_per_v))

    def measure(self, laptop):
        first_day = max(self.day - 2, self.sensor_day, self.circuit_day)
        saved = self.roof.folder / f"{self.day}.json"
        if self.random.random() < 0.5:
            laptop.calibrate(first_day, self.day, error=0.87)
            laptop.pull()
        laptop.calibrate(first_day, self.day, "--save", saved)
        other = self.roof.b if laptop is self.roof.a else self.roof.a
        if other.home.exists() and self.random.random() < 0.5:
            other.run("calibration", "set", "--file", saved)

    def change_rf(self, laptop):
        new_ohm = int(self.random.choice([each for each in (3300, 3900, 4700, 5600) if each != self.rf_ohm]))
        laptop.run("configure", "--rf", new_ohm)
        self.roof.solder(self.rf_ohm, new_ohm)
        self.rf_ohm, self.circuit_day = new_ohm, self.day

    def mend(self, laptop):
        while self.mistakes:
            laptop.run("calibration", "withdraw", self.mistakes.pop())

    def replace_part(self, laptop):
        self.mend(laptop)
        laptop.pull()
        self.roof.board.constant_w_m2_per_v *= 1.2
        self.sensor_day = self.day
        laptop.run("calibration", "replaced", "--part", "diffuser", "--since", date(self.day))


def play(folder, seed):
    game = Play(folder, seed)
    for _ in range(DAYS):
        game.visit()
    roof = game.roof
    roof.a.pull()
    game.mend(roof.a)
    for laptop in 2 * (roof.a, roof.b):
        laptop.pull()
    assert roof.a.pull() == roof.b.pull() == [], game.told
    for laptop in (roof.a, roof.b):
        periods = laptop.json("calibration", "list")["periods"]
        if periods[-1]["calibration"] and roof.held()["calibration"]:
            assert abs(roof.reading_error()) < 0.01, game.told
        for day, error in laptop.errors().items():
            noon_s = START.timestamp() + (day + 0.5) * DAY_S
            if [period for period in periods if period["since_s"] <= noon_s][-1]["calibration"]:
                assert abs(error) < 0.01, (laptop.home.name, day, game.told)


@pytest.mark.parametrize("seed", [16])
def test_every_calibrated_day_is_right_on_both_and_the_board_is_left_in_peace(tmp_path, seed):
    play(tmp_path, seed)
