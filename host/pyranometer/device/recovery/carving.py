"""Carving chunks, log folders and settings out of a copy of a board's raw flash."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from pyranometer.archive.boards import Settings
from pyranometer.device.recovery import littlefs
from pyranometer.device.recovery.flash import FlashCopy
from pyranometer.device.recovery.folders import Folders
from pyranometer.device.recovery.littlefs import BLOCK_BYTES, INLINE_BYTES, Entry, Listing
from pyranometer_firmware.codec import find_chunks
from pyranometer_firmware.frames import decode_frame
from pyranometer_firmware.log import SEGMENT_BYTES
from pyranometer_firmware.settings import DEFAULTS

_LOG_PREFIX = "log-"
_POINTER_BYTES = (littlefs.pointer_bytes(1), littlefs.pointer_bytes(2))  # a segment has four blocks at most

Revisions = dict[int, Settings]


@dataclass
class LogFolder:
    """A log's folder, as far as it can be traced."""

    blocks: list[int] = field(default_factory=list)  # those that it lists as holding its chunks
    reused_blocks: set[int] = field(default_factory=set)  # it lists them too, but they hold something newer
    name: str | None = None
    revisions: Revisions = field(default_factory=dict)


class CarvedBlocks:
    """Blocks are numbered from the start of the copy."""

    def __init__(self, flash: FlashCopy) -> None:
        self._blocks = [flash.data[at : at + BLOCK_BYTES] for at in range(0, len(flash.data), BLOCK_BYTES)]
        self._flash = flash
        listings: dict[int, Listing] = {}
        self.chunks: dict[int, list[bytes]] = defaultdict(list)  # by the block in which each ends
        self.neighbours: list[tuple[int, int]] = []  # blocks across which a chunk lies
        self._ends: dict[int, set[int]] = defaultdict(set)
        for index, block in enumerate(self._blocks):
            for chunk in find_chunks(block):
                self._note_chunk(index, chunk, block.find(chunk) + len(chunk))
            if listing := littlefs.read_listing(block):
                listings[index] = listing
            else:
                self._find_split_chunk(index)
        self._folders = Folders(listings, flash.starts_for)

    def _holds_open_chunks(self, block: int) -> bool:
        """Whether this block is, or once was, a log's `open` folder."""
        return any(entry.name == "chunk" for entry in self._folders.entries([block]))

    def log_folders(self) -> list[LogFolder]:
        """Each that a /data folder names, and then the nameless blocks of any log's folder."""
        named = [folder for block in self._folders.listings for folder in self._folders_named_in(block)]
        # A folder of an earlier log may point to blocks that a later one has taken over.
        names_by_block = defaultdict(set)
        for folder in named:
            for block in folder.blocks:
                names_by_block[block].add(folder.name)
        for folder in named:
            folder.blocks = [block for block in folder.blocks if len(names_by_block[block]) == 1]
        nameless = [self._folder_listed_in(block) for block in self._folders.listings]
        return [folder for folder in named + nameless if folder.blocks or folder.name]

    def all_revisions(self) -> list[tuple[int, Settings]]:
        """Every revision of settings, of whichever log, with its number."""
        return [pair for block in self._folders.listings for pair in self._revisions([block]).items()]

    def _note_chunk(self, block: int, chunk: bytes, end: int) -> None:
        self.chunks[block].append(chunk)
        self._ends[block].add(end)

    def _find_split_chunk(self, index: int) -> None:
        """A file's block begins with the number of the one before, and a chunk's checksum proves the join."""
        block = self._blocks[index]
        for start in self._flash.starts_for(index):
            before = start + int.from_bytes(block[:4], "little")
            if before >= len(self._blocks):
                continue
            tail = self._blocks[before][-INLINE_BYTES:]
            for skipped in _POINTER_BYTES:
                joined = tail + block[skipped : skipped + INLINE_BYTES]
                for chunk in find_chunks(joined):
                    begins = joined.find(chunk)
                    if begins < len(tail) < begins + len(chunk):
                        self._note_chunk(index, chunk, skipped + begins + len(chunk) - len(tail))
                        self.neighbours.append((before, index))

    def _folders_named_in(self, block: int) -> Iterator[LogFolder]:
        entries = self._folders.entries([block])
        latest = {entry.name: entry for entry in entries if entry.kind == littlefs.FOLDER}
        for name, entry in latest.items():
            if not name.startswith(_LOG_PREFIX):
                continue
            readings = []
            for start in self._flash.starts_for(block):
                listings = self._folders.blocks_of(entry.numbers(), start)
                if not any(map(_is_of_a_log, self._folders.entries(listings))):
                    continue
                folder = self._trace(listings, start)
                folder.name = name.removeprefix(_LOG_PREFIX)
                if settings := latest.get("settings"):
                    folder.revisions = self._revisions(self._folders.blocks_of(settings.numbers(), start))
                readings.append(folder)
            if readings:
                yield _best_traced(readings)

    def _folder_listed_in(self, block: int) -> LogFolder:
        starts = self._flash.starts_for(block)
        return _best_traced(self._trace(self._folders.continued(block, start), start) for start in starts)

    def _trace(self, listings: list[int], start: int) -> LogFolder:
        folder, entries = LogFolder(), self._folders.entries(listings)
        newest_segment = max((entry.name for entry in entries if entry.name.endswith(".seg")), default="")
        for entry in entries:
            if entry.name == "open" and entry.kind == littlefs.FOLDER:
                for block in self._folders.blocks_of(entry.numbers(), start):
                    # An open chunk from before the folder's own segments may be a later, shorter log's.
                    if self._holds_open_chunks(block) and self._is_not_before(block, newest_segment):
                        folder.blocks.append(block)
            elif entry.name.endswith(".seg") and entry.kind == littlefs.BLOCK_FILE:
                last, size = entry.numbers()
                if size <= SEGMENT_BYTES and self._ends_segment(start + last, size, entry.name):
                    folder.blocks.append(start + last)
                else:
                    folder.reused_blocks.add(start + last)
        return folder

    def _ends_segment(self, block: int, size: int, name: str) -> bool:
        """The block may have been used again since, but then no chunk is likely to end just there."""
        if littlefs.end_in_last_block(size) not in self._ends.get(block, ()):
            return False
        return self._is_not_before(block, name)

    def _is_not_before(self, block: int, segment_name: str) -> bool:
        return all(f"{first_seq_of(chunk):08x}.seg" >= segment_name for chunk in self.chunks.get(block, ()))

    def _revisions(self, blocks: list[int]) -> Revisions:
        found = {}
        for entry in self._folders.entries(blocks):
            is_numbered = len(entry.name) == 6 and entry.name.isascii() and entry.name.isdigit()
            values = decode_frame(entry.data) if is_numbered else None
            if values and "vref_uv" in values:
                found[int(entry.name)] = DEFAULTS | values
        return found


def first_seq_of(chunk: bytes) -> int:
    """The number of a chunk's first record, without decoding it."""
    return int.from_bytes(chunk[4:8], "little")


def _best_traced(readings: Iterable[LogFolder]) -> LogFolder:
    """Read from another image's start, a folder still hits the odd block by chance."""
    return max(readings, key=lambda folder: len(set(folder.blocks)))


def _is_of_a_log(entry: Entry) -> bool:
    return entry.name == "open" or entry.name.endswith(".seg")
