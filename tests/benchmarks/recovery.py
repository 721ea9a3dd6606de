"""Cuts during an install, and recovery from seeded losses, on real littlefs under MicroPython."""

import random
import time

import pytest

from pyranometer.archive import boards
from pyranometer.archive.database import open_archive
from pyranometer.device.recovery.flash import FlashCopy
from pyranometer.device.recovery.recovery import recover
from support.flash_images import (
    BOARD,
    PICO_BLOCKS,
    FlashImage,
    History,
    archived,
    collect_image,
    fatal_flips,
)
from support.prompt_board import PromptBoard, cut_installs

DAY = 1440
MARCH_S = 1_740_787_200
HISTORIES = 8
KINDS = ("a flipped bit", "a Pico W image", "a fifth of all blocks overwritten")


def installing(folder):
    image = FlashImage(folder / "installing").install().log(History("0123456789ab", MARCH_S).run(600))
    with pytest.MonkeyPatch.context() as patch:
        board = PromptBoard(image.write({"pyranometer_firmware/obsolete.py": b"#"}), patch)
        cuts = list(cut_installs(board, every=1))
        board.cut_power()
    good = sum(cut.next_seq >= 600 and cut.has_whole_code for cut in cuts)
    yield f"the board started by itself, with every record, after {good} of {len(cuts)} cuts"


def recovery(folder):
    totals = {
        kind: {"cases": 0, "records": 0, "found": 0, "mixed": 0, "unset": 0, "earlier": 0} for kind in KINDS
    }
    slowest_s = 0
    for seed in range(HISTORIES):
        image, visited, history, earlier = _lose_two_logs(folder / f"history {seed}", seed)
        for number, (kind, data) in enumerate(_damaged_copies(image, seed)):
            home = image.folder / f"home {number}"
            home.mkdir()
            with open_archive(home) as db:
                if number % 2:
                    collect_image(db, visited, history)
                held = len(archived(db).get(history.name, {}))
                began_s = time.process_time()
                recover(db, BOARD, FlashCopy(data))
                slowest_s = max(slowest_s, time.process_time() - began_s)
                _score(db, history, earlier, held, totals[kind])
    for kind, total in totals.items():
        yield (
            f"{kind}: {total['found'] / total['records']:.1%} of uncollected records in {total['cases']} "
            f"cases; two logs mixed in {total['mixed']}; settings wrong or gone in {total['unset']}; "
            f"the earlier log stored, as one of its own, in {total['earlier']}"
        )
    yield f"slowest search {slowest_s:.1f} CPU s"


def _lose_two_logs(folder, seed):
    """An earlier log of a month lies under the one to recover. Every other board has unreliable power."""
    chance = random.Random(seed)
    minutes_on = 600 if seed % 2 else float("inf")
    earlier = History("eeeeeeeeeeee", MARCH_S, seed + 1000)
    earlier.configure(vref_uv=2_500_000)
    image = FlashImage(folder).install_stand_in(seed).log(earlier.run(30 * DAY, minutes_on))
    image.reformat().install_stand_in(seed)
    history = History("0123456789ab", earlier.now_s + 86400, seed)
    history.configure(vref_uv=3_000_000)
    visited = FlashImage(folder / "visited", data=image.log(history.run(DAY, minutes_on)).data)
    image.log(history.run(chance.randrange(3, 40) * DAY, minutes_on))
    return image, visited, history, earlier


def _damaged_copies(image, seed):
    whole, chance = image.data, random.Random(seed)
    for data in fatal_flips(image, 2, seed):
        yield KINDS[0], data
    for _ in range(2):
        yield KINDS[1], FlashImage(image.folder / "copy", data=whole).take_pico_w_image().data
    for _ in range(4):
        copy = FlashImage(image.folder / "copy", data=whole).reformat()
        yield KINDS[2], copy.overwrite(chance.sample(range(PICO_BLOCKS), PICO_BLOCKS // 5)).data


def _score(db, history, earlier, held, total):
    total["cases"] += 1
    total["records"] += len(history.records) - held
    total["found"] -= held
    truth = dict(enumerate(history.records)).items()
    for name, found in archived(db).items():
        if found.items() <= dict(enumerate(earlier.records)).items() and name != history.name:
            total["earlier"] += 1
            continue
        total["found"] += len(found.items() & truth)
        total["mixed"] += bool(found.items() - truth)
        total["unset"] += boards.revisions(db, BOARD, name).get(1, {}).get("vref_uv") != 3_000_000


ALL = (installing, recovery)
