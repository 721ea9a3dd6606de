"""Joining chunks where no folder is left."""

import pytest

from pyranometer.device.recovery.carving import CarvedBlocks
from pyranometer.device.recovery.flash import FlashCopy
from pyranometer.device.recovery.grouping import group_into_logs
from pyranometer.device.recovery.littlefs import BLOCK_BYTES
from pyranometer_firmware.codec import ChunkWriter


def chunks(first_seq, count, late_s=0, level=400):
    """Chunks of 50 minutes."""
    found = b""
    for chunk_seq in range(first_seq, first_seq + 50 * count, 50):
        writer = ChunkWriter(chunk_seq)
        for seq in range(chunk_seq, chunk_seq + 50):
            writer.add_record((1, 60 * (seq + 1) + late_s, level, 99, 101, 0, 0, 25))
        found += writer.to_bytes()
    return found


@pytest.mark.parametrize(
    ("others", "sizes"),
    [
        ([chunks(100, 2)], [200]),  # they share records
        ([chunks(100, 2, level=401)], [100, 150]),  # they give one number two records
        ([chunks(150, 2)], [250]),  # the very next record
        ([chunks(150, 2, late_s=3600)], [100, 150]),  # by its number, but not by its time
        ([chunks(150, 2), chunks(150, 1, level=401)], [50, 100, 150]),  # either may be the next
        ([chunks(1000, 2)], [100, 150]),  # it fits, but so would another log's
    ],
    ids=range(6),
)
def test_blocks_are_joined_only_on_evidence(others, sizes):
    data = b"".join(block.ljust(BLOCK_BYTES, b"\xff") for block in [chunks(0, 3), *others])
    pieces = group_into_logs(CarvedBlocks(FlashCopy(data)), [], [])
    assert sorted(piece.record_count for piece in pieces) == sizes
