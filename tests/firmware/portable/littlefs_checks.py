"""Checks that mean something only on real littlefs and a real heap. Each prints what it measured."""

import gc
import math
import os

from rig import Random, Rig, flickering

CUTS = 1500
PICO_BLOCKS = 352
CODE_BLOCKS = 26  # as installed, with the folder /data, which here is the root
RATED_ERASES = 100_000


def check_power_cuts():
    """Each cut falls on a random operation: of a minute's write, a seal, a drop, a setting or a boot."""
    rig, random = Rig(flickering(4), blocks=40, period_s=30, thermopile_v=lambda unix_s: 0.01), Random(9)
    committed = {}  # the latest records that had reached flash, by number
    next_seq = rf_ohm = cuts_while_sealing = 0
    for cut in range(CUTS):
        rig.mount()
        rig.reference.leads = "open" if cut % 12 < 6 else "good"  # so that the format keeps changing
        rig.chip.operations_left = random.below(6) if cut < 30 else None
        if rig.boot().chip.is_dead:
            continue
        rig.chip.operations_left = None
        log = rig.logger.log
        assert next_seq <= log.chunk.next_seq <= next_seq + 1 and not log.was_damaged, cut
        assert rig.logger.settings.values["rf_ohm"] in (rf_ohm, rf_ohm + 1) or not rf_ohm, cut
        if cut % 25 == 0:
            check_whole(rig, committed)
        rf_ohm = rig.logger.settings.values["rf_ohm"]
        aims_at_seal = cut % 3 == 0
        while aims_at_seal and not log.chunk.is_full():
            rig.run(60)
        next_seq = log.chunk.next_seq
        rig.chip.operations_left = random.below(12 if aims_at_seal else 40)
        while not rig.chip.is_dead:
            was_full = log.chunk.is_full()
            if cut % 10 == 1:
                rig.ask("configure", values={"rf_ohm": rf_ohm + 1})
                rf_ohm += 0 if rig.chip.is_dead else 1
            rig.run(60)
            next_seq = next_seq if rig.chip.is_dead else log.chunk.next_seq
        cuts_while_sealing += was_full
    rig.mount()
    check_whole(rig.boot(), committed)
    assert rig.ask("hello")["first_seq"] > 0 and cuts_while_sealing > 100
    print("cuts", CUTS, "while sealing", cuts_while_sealing)


def check_whole(rig, seen):
    """Every number from the oldest to the newest is there, and what was seen before is unchanged."""
    hello = rig.ask("hello")
    next_seq = hello["first_seq"]
    now = {}
    for first_seq, records, _ in rig.chunks():
        assert first_seq <= next_seq
        next_seq = first_seq + len(records)
        now[first_seq] = (len(records), hash(tuple(records)))
        if first_seq in seen:
            count, digest = seen[first_seq]
            assert hash(tuple(records[:count])) == digest
    assert next_seq == hello["next_seq"]
    seen.clear()
    seen.update(now)


def pico_with_code(signal_v, period_s):
    rig = Rig(signal_v, blocks=PICO_BLOCKS, period_s=period_s)
    rig.stamps_files = True  # as a board does, which adds to the wear
    rig.mount()
    os.mkdir("/data/code")
    for block in range(CODE_BLOCKS):
        rig.hardware.flash.write(f"code/{block}", bytes(4000))
    return rig.boot()


def rough_sky():
    """Twelve hours of daylight, always under broken cloud: harder to pack than any real year."""
    random = Random(6)
    return lambda unix_s: (
        max(math.sin(unix_s % 86400 * math.pi / 43200), 0) * (0.6 + random.below(1400) / 1000)
    )


def check_a_year_of_wear_and_heap():
    rig = pico_with_code(rough_sky(), 30)
    days, days_held, heap = 0, None, []
    while days < 366 or days < (days_held or days) + 60:
        rig.run(86400)
        days += 1
        if days_held is None and rig.logger.log.oldest_seq():
            days_held, rig.chip.erases = days, [0] * PICO_BLOCKS
        gc.collect()
        heap = [min(heap + [gc.mem_alloc()]), max(heap + [gc.mem_alloc()])]
    years = RATED_ERASES / max(rig.chip.erases) * (days - days_held) / 365
    hello = rig.ask("hello")
    print("days held", days_held, "years to wear out", int(years), "heap", min(heap), max(heap))
    assert days_held >= 180 and years >= 10
    assert max(heap) - min(heap) < 4096  # the open chunk, and the list of segments as it fills
    assert hello["next_seq"] == hello["uptime_s"] // 60 and hello["faults"]["count"] == 0
    assert rig.hardware.flash.free_blocks() >= 8  # what an upgrade is staged in
