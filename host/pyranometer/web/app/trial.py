"""A simulated board to practise on. It has logged the last few months, so that every step can be tried."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import pandas as pd

from pyranometer.contents import Series
from pyranometer.simulator import bench
from pyranometer.simulator.port import SocketPort, plugged_in
from pyranometer.simulator.sky import Sky
from pyranometer.simulator.typical_year import typical_year
from pyranometer.times import DAY_S

_WHOLE_MONTHS = 4
_BESIDE_CMP3 = pd.Timedelta(days=21)
_AHEAD = pd.Timedelta(days=2)  # of sky; after that, its last day repeats


class Trial:
    """The kit, under the demonstration's typical year as if that were the present one."""

    NOTICE = "This is a trial: the board is simulated, and the weather is that of a typical year."
    CMP3_SENSITIVITY_UV = 14.71

    def __init__(self, progress: Callable[[int, int], None]) -> None:
        year, now = typical_year(), pd.Timestamp(time.time(), unit="s", tz="UTC").floor("min")
        start = now.normalize().replace(day=1) - pd.DateOffset(months=_WHOLE_MONTHS)
        days = pd.date_range(start, now, freq="D").tz_localize(None)
        start -= pd.Timedelta(seconds=year.station.solar_offset_s)  # its first month is a whole one
        ends = pd.date_range(start, now + _AHEAD, freq="min")
        sky_w_m2 = _repeated(year.sky.values, ends)
        self.station = year.station
        self.samples = {
            "weather.csv": _repeated(year.weather.table, days).to_csv(
                index_label="date", float_format="%.1f"
            ),
            "reference.csv": sky_w_m2[now - _BESIDE_CMP3 : now].to_csv(
                index_label="time", header=["ghi (W/m2)"], float_format="%.1f"
            ),
        }
        self._board = bench.kit_board(Sky(Series(sky_w_m2, "W/m²", 60)))
        self._log(start.timestamp(), progress)
        self._cable = ExitStack()
        self.port = self._cable.enter_context(plugged_in(self._board, SocketPort()))

    @contextmanager
    def hands(self, step: str) -> Iterator[None]:
        """Does to the board what a step of the check asks of its owner."""
        bench.act_out(self._board, step)
        if step == "sun":
            self._board.lamp_w_m2 = bench.clear_sky(self.station)
        try:
            yield
        finally:
            bench.act_out(self._board, None)

    def close(self) -> None:
        self._cable.close()

    def _log(self, start_s: float, progress: Callable[[int, int], None]) -> None:
        board = self._board
        board.hardware.sample_period_s = 60
        board.reference_uv_per_w_m2 = self.CMP3_SENSITIVITY_UV
        board.power_on(start_s)
        board.set_clock()
        count = int((time.time() - start_s) // DAY_S)
        for day in range(count):
            if count - day == _BESIDE_CMP3.days:
                board.plug(board.reference)
            board.run_until(start_s + (day + 1) * DAY_S)
            progress(day + 1, count)
        board.run_until(time.time())


def _repeated(year: pd.Series | pd.DataFrame, index: pd.DatetimeIndex) -> pd.Series | pd.DataFrame:
    """The rows of a regular year of 365 days, for the same days and hours of any other."""
    first, step = year.index[0], year.index[1] - year.index[0]
    # Counted from the latest year's start, so that a leap day shifts the weather by a day and leaves no gap.
    places = (index - first.replace(year=index[-1].year)) // step % len(year)
    return year.iloc[places].set_axis(index)
