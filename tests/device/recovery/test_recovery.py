"""Recovering records from real littlefs images, which the firmware's log wrote under MicroPython."""

import base64
import random
from types import SimpleNamespace

import pytest

from pyranometer.archive import boards, logs
from pyranometer.device.recovery import recovery as search
from pyranometer.device.recovery.flash import FlashCopy, copy_flash
from pyranometer.timestamps.timeline import dated_runs
from support.flash_images import (
    BLOCK_BYTES,
    BOARD,
    PICO_BLOCKS,
    PICO_W_BLOCKS,
    FlashImage,
    History,
    archived,
    collect_image,
    fatal_flips,
)

DAY = 1440
MARCH_S = 1_740_787_200
JUNE_S = MARCH_S + 92 * 86400
LOST, EARLIER, LATER = "0123456789ab", "eeeeeeeeeeee", "ffffffffffff"


@pytest.fixture
def image(tmp_path):
    return FlashImage(tmp_path / "board").install_stand_in()


def recover(db, board, data, present_name=None):
    return search.recover(db, board, FlashCopy(data), present_name)


def everything(history):
    return dict(enumerate(history.records))


def is_part_of(found, history):
    return found.items() <= everything(history).items()


def lose_an_earlier_log(image, db=None, layout=0):
    """It is longer than the next, and its records end on the same seconds of the same boot."""
    earlier = History(EARLIER, MARCH_S, seed=1)
    earlier.configure(vref_uv=2_500_000)
    image.log(earlier.run(3 * DAY))
    if db:
        collect_image(db, image, earlier)
    image.log(earlier.run(27 * DAY)).reformat().install_stand_in(layout)
    return earlier


@pytest.mark.parametrize("was_collected", [False, True])
def test_every_record_comes_back_once_with_its_settings(db, image, was_collected):
    history = History(LOST, JUNE_S).run(100)
    history.configure(vref_uv=3_000_000, rf_ohm=1000)
    image.log(history.run(2 * DAY, mean_minutes_on=600))
    if was_collected:
        collect_image(db, image, history)
    held = len(history.records) * was_collected
    history.configure(rf_ohm=2200)
    image.log(history.run(4 * DAY, mean_minutes_on=600)).reformat()

    recovery = recover(db, BOARD, image.data)
    assert (recovery.records, recovery.missing, recovery.left_out) == (len(history.records) - held, 0, 0)
    assert archived(db) == {LOST: everything(history)}
    revisions = boards.revisions(db, BOARD, LOST)
    assert [(each["vref_uv"], each["rf_ohm"]) for each in revisions.values()] == [
        (3_270_000, 4700),
        (3_000_000, 1000),
        (3_000_000, 2200),
    ]
    before = list(db.iterdump())
    assert recover(db, BOARD, image.data).records == 0
    assert list(db.iterdump()) == before


@pytest.mark.slow
def test_a_flipped_bit_in_any_folder(db, image):
    history = History(LOST, JUNE_S)
    history.configure(vref_uv=3_000_000)
    image.log(history.run(6 * DAY, mean_minutes_on=600))
    damaged = fatal_flips(image, 4, seed=0)
    assert len(damaged) == 4
    for number, data in enumerate(damaged):
        board = f"{number:016x}"
        assert recover(db, board, data).records == len(history.records)
        (log,) = logs.board_logs(db, board)
        assert boards.revisions(db, board, log.name)[1]["vref_uv"] == 3_000_000


# In layouts 57 and 273, what is left of the earlier log's folders points by chance into the later log.
@pytest.mark.parametrize(
    ("knows_earlier", "layout"),
    [
        (False, 0),
        *(pytest.param(*case, marks=pytest.mark.slow) for case in [(True, 0), (False, 57), (False, 273)]),
    ],
)
def test_an_earlier_log_is_not_taken_for_this_one(db, image, knows_earlier, layout):
    earlier = lose_an_earlier_log(image, db if knows_earlier else None, layout)
    history = History(LOST, JUNE_S, seed=2)
    history.configure(vref_uv=3_000_000)
    image.log(history.run(3 * DAY)).reformat()

    recovery = recover(db, BOARD, image.data)
    found = archived(db)
    assert found[LOST] == everything(history)
    assert boards.revisions(db, BOARD, LOST)[1]["vref_uv"] == 3_000_000
    if knows_earlier:
        assert list(found) == [EARLIER, LOST] and is_part_of(found[EARLIER], earlier)
    else:
        assert list(found) == [LOST] and recovery.left_out > 10 * DAY


@pytest.mark.slow
def test_the_later_log_is_known_by_what_it_wrote_over_though_its_clock_was_behind(db, image):
    lose_an_earlier_log(image)
    history = History(LOST, MARCH_S - 400 * 86400, seed=2)
    recover(db, BOARD, image.log(history.run(25 * DAY)).reformat().data)
    assert archived(db) == {LOST: everything(history)}


@pytest.mark.slow
def test_no_loss_of_blocks_makes_one_log_pass_for_another(db, image):
    lose_an_earlier_log(image)
    history = History(LOST, JUNE_S, seed=2)
    image.log(history.run(8 * DAY))
    collected = History(LOST, JUNE_S, seed=2).run(DAY)
    early_image = FlashImage(image.folder.with_name("early")).log(collected)
    whole, chance, shares = image.reformat().data, random.Random(0), []
    for _ in range(6):
        for table in ("losses", "anchors", "runs", "chunks", "logs", "revisions"):
            db.execute(f"DELETE FROM {table}")
        collect_image(db, early_image, collected)
        image.data = whole
        recover(db, BOARD, image.overwrite(chance.sample(range(PICO_BLOCKS), 70)).data)
        found = archived(db)
        assert list(found) == [LOST] and is_part_of(found[LOST], history)
        shares.append(len(found[LOST]) / len(history.records))
    assert sum(shares) / len(shares) > 0.75  # in this layout; the benchmark gives the mean of many


@pytest.mark.slow
def test_a_pico_w_image_on_a_pico(db, image):
    history = History(LOST, JUNE_S)
    image.log(history.run(30 * DAY, mean_minutes_on=600)).take_pico_w_image()
    recovery = recover(db, BOARD, image.data)
    (found,) = archived(db).values()
    assert is_part_of(found, history) and len(found) > 0.7 * len(history.records)
    assert recovery.left_out < 0.01 * len(found)


def test_a_pico_image_on_a_pico_w(db, tmp_path):
    history = History(LOST, JUNE_S)
    history.configure(pin=27)
    image = FlashImage(tmp_path / "board", PICO_W_BLOCKS).install_stand_in().log(history.run(3 * DAY))
    image.blocks = PICO_BLOCKS
    assert image.is_empty()
    recover(db, BOARD, image.data)
    assert archived(db) == {LOST: everything(history)}
    assert boards.revisions(db, BOARD, LOST)[1]["pin"] == 27


@pytest.mark.slow
def test_a_log_recovered_late_goes_before_the_one_begun_since(db, image):
    history = History(LOST, MARCH_S)
    image.log(history.run(20 * DAY)).reformat()
    later = History(LATER, JUNE_S, seed=3)
    collect_image(db, image.log(later.run(300)), later)
    assert recover(db, BOARD, image.data, LATER).records > 10 * DAY
    found = archived(db)
    assert list(found) == [LOST, LATER]
    assert is_part_of(found[LOST], history) and found[LATER] == everything(later)


def test_settings_that_are_gone_are_warned_of(db, image):
    history = History(LOST, JUNE_S)
    history.configure(vref_uv=3_000_000)
    data = image.log(history.run(DAY)).reformat().data
    image.overwrite([data.index(b'"vref_uv":3000000') // BLOCK_BYTES])
    recovery = recover(db, BOARD, image.data)
    assert recovery.records == DAY and "settings" in recovery.warnings[0]


@pytest.mark.parametrize(
    "data", [b"\xff" * 64, b"\0" * 64, random.Random(0).randbytes(BLOCK_BYTES * 352)], ids=range(3)
)
def test_a_flash_that_never_held_a_log(db, data):
    recovery = recover(db, BOARD, data * (PICO_BLOCKS * BLOCK_BYTES // len(data)))
    assert not recovery.found_any and not boards.all_boards(db)


def test_a_log_recovered_after_its_successor_was_collected_keeps_its_dates(db, image, tmp_path):
    lost, later = History(LOST, MARCH_S).run(2 * DAY), History(LATER, JUNE_S, seed=2).run(100)
    data = image.log(lost).reformat().data
    collect_image(db, FlashImage(tmp_path / "later").log(later), later)
    recover(db, BOARD, data, present_name=LATER)
    runs = [dated for dated in dated_runs(db, BOARD) if dated.run.records]
    assert [(dated.run.log_name, dated.unix_s(0)) for dated in runs] == [(LOST, MARCH_S), (LATER, JUNE_S)]


class RawFlash:
    """A prompt on a board whose flash is `data`, and whose image keeps its last `blocks` for files."""

    def __init__(self, data, blocks):
        def raw_bytes(address, count):
            offset = address - 0x10000000
            assert 0 <= offset <= len(data) - count
            return data[offset : offset + count]

        names = {
            "os": SimpleNamespace(statvfs=lambda path: (BLOCK_BYTES, BLOCK_BYTES, blocks)),
            "raw_bytes": raw_bytes,
            "send_raw": lambda address, count: base64.b64encode(raw_bytes(address, count)),
        }
        self.value = self.run = lambda code: eval(code, names)


@pytest.mark.parametrize(
    ("flash_mib", "written_blocks", "present_blocks"),
    [(2, 212, 212), (4, 768, 768), (16, 3840, 3840), (16, 3584, 3584), (16, 352, 3840)],
    ids=["Pico W", "4 MiB", "16 MiB", "16 MiB with more for MicroPython", "a Pico's image, then its own"],
)
def test_the_flashs_size_and_layout_come_from_the_board(
    db, tmp_path, flash_mib, written_blocks, present_blocks
):
    history = History(LOST, JUNE_S)
    history.configure(pin=27)
    image = FlashImage(tmp_path / "board", written_blocks).install_stand_in().log(history.run(2 * DAY))
    files = image.reformat().data
    end = (2 if written_blocks <= PICO_BLOCKS else flash_mib) << 20
    flash = files.rjust(end, b"\xff").ljust(flash_mib << 20, b"\xff")
    copy = copy_flash(RawFlash(flash, present_blocks), lambda done, total: None)
    assert copy.data == flash[640 << 10 :]
    search.recover(db, BOARD, copy)
    assert archived(db) == {LOST: everything(history)}
    assert boards.revisions(db, BOARD, LOST)[1]["pin"] == 27
