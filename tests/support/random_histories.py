"""Random months in the field, with the mistakes that users make and their corrections."""

from dataclasses import dataclass

import numpy as np

from support import outages
from support.campaign import SPARE, Campaign
from support.rooftop import BOARD, CONSTANT

_REFERENCE_PCT = 2.4  # k = 2
_NOMINAL_RF_OHM = 4700

SENSOR_FAULTS = ("dusty calibration", "wrong constant", "dropping", "dust", "shade", "zero", "half")


@dataclass(frozen=True)
class Outcome:
    """One laptop's month. `day_error_pct` is its valid days' median, less the reference's error."""

    story: str
    grade: str
    error_pct: float
    day_error_pct: float
    stated_pct: float
    is_spoilt: bool  # by a fault that the user never mended

    @property
    def is_trusted(self):
        return self.grade in ("measured", "filled")

    @property
    def is_covered(self):
        return abs(self.error_pct) <= self.stated_pct


def play(folder, sky, site, seed, with_fault=False):
    """`with_fault`, the sensor also has one of `SENSOR_FAULTS`, of which the user knows nothing."""
    history = _History(folder, sky, site, np.random.default_rng(seed))
    return history.play(SENSOR_FAULTS[seed % len(SENSOR_FAULTS)] if with_fault else None)


class _History:
    def __init__(self, folder, sky, site, random):
        self.random, self.story, self.events = random, [], []
        self.has_rtc = not self.happens("no DS3231", 0.25)
        self.is_late = self.happens("clock 2 h late", 0.08)
        self.field = Campaign(folder, sky, site, has_rtc=self.has_rtc, clock_error_s=7200 * self.is_late)
        self.laptops = [self.field.a, self.field.b] if self.happens("two laptops", 0.4) else [self.field.a]
        self.reference_error = 1 + random.normal(0, _REFERENCE_PCT / 200)
        self.up_day = random.uniform(0.5, 5) if self.happens("indoors at first", 0.6) else 0
        self.is_calibrated = not self.happens("never calibrated", 0.05)

    def happens(self, what, chance):
        if is_so := self.random.random() < chance:
            self.story.append(what)
        return is_so

    def play(self, fault):
        self.story += [fault] * bool(fault)
        self.reference_error *= 0.75 if fault == "wrong constant" else 1
        for plan in (self.supply, self.moves, self.spare, self.dirt, self.calibrations, self.new_rf):
            plan()
        if fault:
            self.field.post.light *= self.light_under(fault)
        for day in self.random.uniform(1, self.field.days - 1, 3):
            self.events.append((day, self.random.choice(self.laptops).pull))
        for laptop in self.laptops:
            self.deploy(laptop)
        for day, event in sorted(self.events, key=lambda pair: pair[0]):
            self.field.wait_until(day)
            event()
        self.field.finish()
        for laptop in self.laptops:
            laptop.pull()
        return [self.outcome(laptop) for laptop in self.laptops]

    def outcome(self, laptop):
        month = laptop.month()
        ratio = (month["ghi_w_m2"] or np.nan) / self.field.sky.mean()
        days = list(laptop.daily_ratios().values())
        return Outcome(
            f"{laptop.home.name}: {', '.join(self.story)} [{month['notes']}]",
            month["grade"],
            100 * (ratio - 1),
            100 * (np.median(days or np.nan) / self.reference_error - 1),
            month["uncertainty_pct"] or np.nan,
            self.is_late or not self.is_calibrated,
        )

    def light_under(self, fault):
        day = np.arange(len(self.field.sky)) / 1440
        is_loose = np.repeat(self.random.random(len(day) // 45 + 1) < 0.3, 45)[: len(day)]
        return {
            "dusty calibration": np.where(day < np.ceil(self.up_day) + 6.3, 0.8, 1),
            "wrong constant": 1,
            "dropping": np.where(day > self.random.uniform(11, 16), 0.75, 1),
            "dust": 1 - 0.0045 * day,
            "shade": np.where(abs(day % 1 - 0.5) < 0.04, 0.3, 1),
            "zero": np.where(is_loose & (day > 12), 0, 1),
            "half": np.where(is_loose & (day > 12), 0.5, 1),
        }[fault]

    def supply(self):
        kinds = [None, outages.mains_cuts, outages.load_shedding, outages.days_away, outages.weak_battery]
        if outage := self.random.choice([*kinds, outages.bare_panel]):
            self.story.append(outage.__name__.replace("_", " "))
            self.field.post.is_on[:] = outage(self.field.sky.to_numpy(), self.random)

    def moves(self):
        field, spells = self.field, [(0, self.up_day)] if self.up_day else []
        if self.happens("indoors between", 0.25):
            first_day = self.random.uniform(15, 22)
            spells.append((first_day, first_day + self.random.uniform(0.5, 4)))
        if self.happens("indoors at last", 0.3):
            spells.append((field.days - self.random.uniform(0.5, 4), field.days))
        for first_day, last_day in spells:
            minutes = field.minutes(first_day, last_day)
            field.post.light[minutes], field.post.is_on[minutes] = self.random.uniform(0.005, 0.05), True
            for day in {first_day, last_day} - {0, field.days}:
                field.post.is_on[field.minutes(day, day + 0.015)] = False  # on the stairs

    def deploy(self, laptop):
        laptop.set_up(calibrated=False)
        if self.happens("wrong station, then right", 0.15):
            laptop.add_station("farm")
            laptop.run("deploy", BOARD, "--station", "farm", "--since", "first")
            laptop.run("deploy", BOARD, "--station", "roof", "--since", "first")
        if self.happens("wrong start, then right", 0.3):
            for day in (self.random.uniform(0, 12), self.up_day):
                laptop.run("deploy", BOARD, "--station", "roof", "--since", self.field.time(day))

    def spare(self):
        if self.happens("a spare on a desk", 0.15):
            self.field.add_spare(self.random.uniform(0.01, 0.3))
            self.events.append((0, lambda: self.field.a.set_up(SPARE)))

    def dirt(self):
        if self.happens("dirt, marked", 0.3):
            first_day = self.random.uniform(13, 25)
            last_day = first_day + self.random.uniform(0.5, 3)
            self.field.post.light[self.field.minutes(first_day, last_day)] *= 0.6
            period = ("--start", self.field.time(first_day), "--end", self.field.time(last_day))
            for laptop in self.laptops:
                self.events.append((last_day, lambda on=laptop: on.run("mark", "--station", "roof", *period)))

    def calibrations(self):
        if not self.is_calibrated:
            return
        first_day, a = np.ceil(self.up_day) + 0.05, self.field.a
        last_day = first_day + 6
        is_measured = not self.is_late and self.happens("calibrated against a CMP3", 0.6)

        def calibrate(error):
            a.pull()
            if is_measured:
                a.calibrate(first_day, last_day, "--station", "roof", "--min-irradiance", 20, error=error)
            else:
                a.type_in(CONSTANT * error, "--uncertainty", _REFERENCE_PCT)
            a.pull()

        if is_measured:  # that week, the board is looked after
            self.field.post.is_on[self.field.minutes(first_day, last_day + 0.2)] = True
        if self.happens("a wrong calibration, repeated", 0.4):
            self.events.append((last_day, lambda: calibrate(0.87)))
        self.events.append((last_day + 0.1, lambda: calibrate(self.reference_error)))
        if self.happens("a wrong constant, withdrawn", 0.4):
            self.events.append((self.random.uniform(last_day + 1, 25), self.type_and_withdraw))

    def type_and_withdraw(self):
        wrong = self.field.a.type_in(1.29 * self.field.post.board.constant_w_m2_per_v)
        for laptop in self.laptops:
            laptop.pull()
        self.field.a.run("calibration", "withdraw", BOARD, wrong)
        self.field.a.pull()

    def new_rf(self):
        def change():
            self.field.a.run("configure", BOARD, "--rf", new_ohm)
            self.field.post.board.constant_w_m2_per_v *= _NOMINAL_RF_OHM / true_ohm
            self.field.a.pull()

        if self.happens("a new Rf", 0.35):
            new_ohm = self.random.choice([2200, 3650, 6800, 10000])
            true_ohm = new_ohm * (1 + self.random.uniform(-0.01, 0.01))
            self.events.append((self.random.uniform(13, 27), change))
