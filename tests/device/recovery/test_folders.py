"""Which block holds a folder's listing, where an old filesystem lies under a newer one."""

from pyranometer.device.recovery.folders import Folders
from pyranometer.device.recovery.littlefs import (
    BLOCK_BYTES,
    FOLDER,
    INLINE_FILE,
    Entry,
    Listing,
    read_listing,
)
from support.flash_images import FlashImage


def folders_of(listings):
    return Folders(listings, starts_for=lambda block: [0])


def parent_of(*pair):
    return Listing(1, [Entry("log", FOLDER, b"".join(number.to_bytes(4, "little") for number in pair))])


def listing(revision, name):
    return Listing(revision, [Entry(name, INLINE_FILE, b"")])


def test_a_block_that_a_later_folder_took_over_is_not_the_old_folders():
    old, new = {2: parent_of(10, 11), 10: listing(19, "open")}, {3: parent_of(11, 12)}
    folders = folders_of(old | new | {11: listing(102, "open"), 12: listing(103, "open")})
    assert folders.blocks_of((10, 11), start=0) == [10]
    assert folders.blocks_of((11, 12), start=0) == [12]


def test_blocks_of_two_later_folders_are_no_pair_though_their_revisions_follow():
    parents = {2: parent_of(11, 12), 3: parent_of(10, 11), 4: parent_of(12, 13)}
    log = {10: listing(102, "open"), 11: listing(103, "open")}
    open_folder = {12: listing(104, "chunk"), 13: listing(103, "chunk")}
    folders = folders_of(parents | log | open_folder)
    assert folders.blocks_of((11, 12), start=0) == []
    assert folders.blocks_of((12, 13), start=0) == [12]


def test_revisions_wrap_around():
    folders = folders_of({2: parent_of(10, 11), 10: listing(2**32 - 1, "open"), 11: listing(0, "open")})
    assert folders.blocks_of((10, 11), start=0) == [11]


def test_a_listing_with_the_times_that_a_board_gives_its_files(tmp_path):
    files = {"one": b"first", "two": b"second"}
    plain = FlashImage(tmp_path / "plain").write(files).data
    stamped = FlashImage(tmp_path / "stamped").write(files, stamped=True).data
    assert stamped != plain
    root = [read_listing(stamped[block * BLOCK_BYTES : (block + 1) * BLOCK_BYTES]) for block in (0, 1)]
    assert {entry.name: entry.data for half in root for entry in half.entries}.items() >= files.items()


def test_one_flipped_bit_in_a_listing_is_put_right(tmp_path):
    data = FlashImage(tmp_path / "board").write({"settings": b"as they were"}).data
    at = data.index(b"as they were")
    block = bytearray(data[at - at % BLOCK_BYTES :][:BLOCK_BYTES])
    block[at % BLOCK_BYTES] ^= 8
    assert read_listing(bytes(block)).entries[-1].data == b"as they were"
