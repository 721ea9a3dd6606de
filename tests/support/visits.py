"""A board that logs for only a few minutes around each visit, which makes a long history cheap to play."""

import json
from datetime import timedelta

from pyranometer_calibration import Calibration
from pyranometer_calibration.period import Period
from pyranometer_calibration.uncertainty import BudgetLine
from support.rooftop import BOARD, DAY_S, START, Roof


def day_s(day):
    return round(START.timestamp() + day * DAY_S)


def measured(constant, first_day, last_day, rf_ohm=4700, **fields):
    """A calibration, as if it had been made on the board over those days."""
    start, end = (START.to_pydatetime() + timedelta(days=day) for day in (first_day, last_day))
    period = Period(start, end, 2, constant, 0.012, (BudgetLine("All", "as stated", 1.5),))
    fields = {"board": BOARD, "rf_ohm": rf_ohm, "vref_v": 3.27, "periods": (period,)} | fields
    return Calibration(float(constant), 0.012, 3.0, **fields)


def give(laptop, calibration, *options):
    path = laptop.roof.folder / "calibration.json"
    path.write_text(json.dumps(calibration.to_dict()), encoding="utf-8")
    laptop.run("calibration", "set", "--file", path, *options)
    return calibration.id


def periods(laptop, *keys):
    """Each validity interval's first day, with those of its values in `calibration list --json`."""
    return [
        (
            round((each["since_s"] - day_s(0)) / DAY_S, 1) if each["since_s"] else 0,
            *(each[key] for key in keys),
        )
        for each in laptop.json("calibration", "list")["periods"]
    ]


def constants(laptop):
    return [(day, round(constant)) for day, constant in periods(laptop, "constant_w_m2_per_v")]


class Visits(Roof):
    def __init__(self, folder):
        super().__init__(folder, days=1)

    def visit(self, day, *laptops):
        """The board is switched on at noon UTC, each laptop collects from it, and it logs a little more."""
        self.board.power_on(day_s(day + 0.5))
        self.board.set_clock()
        self.board.run_until(self.now_s + 300)
        for laptop in laptops or [self.a]:
            laptop.pull()
        self.board.run_until(self.now_s + 120)

    def settle(self):
        """Both collect until neither has anything to write."""
        for laptop in 2 * (self.a, self.b):
            laptop.pull()
        revision = self.board.link().ask("settings")["revision"]
        assert self.a.pull() == self.b.pull() == []
        assert self.board.link().ask("settings")["revision"] == revision
