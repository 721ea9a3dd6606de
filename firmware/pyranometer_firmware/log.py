"""The ring of records in flash: an open chunk, rewritten each minute, and segments of sealed chunks."""

from .codec import (
    MAX_CHUNK_RECORDS,
    Anchor,
    ChunkWriter,
    Record,
    decode_chunk,
    find_chunks,
)
from .flash import BLOCK_BYTES, Flash

SEGMENT_BYTES = 4 * BLOCK_BYTES - 16  # four blocks, less littlefs's pointers
# Wear spreads over free blocks only, and an upgrade needs room for a second copy of the code.
RESERVE_BLOCKS = 24

_PREFIX = "log-"
_MOST_ITEMS_IN_CHUNK = 2 * MAX_CHUNK_RECORDS
_SMALLEST_SEALED_BYTES = MAX_CHUNK_RECORDS * 3 // 8  # a record takes three bits at least


class Log:
    def __init__(self, flash: Flash, name_if_new: str) -> None:
        self._flash = flash
        folders = [name for name in flash.names("") if name.startswith(_PREFIX)]
        if not folders:
            folders = [_PREFIX + name_if_new]
            flash.make_folder(folders[0])
        # The name is kept as a folder's, which littlefs protects with a checksum.
        self.name = folders[0][len(_PREFIX) :]
        self._folder = folders[0]
        names = flash.names(self._folder)
        if "open" not in names:
            # A folder of its own, so that a minute's write does not rewrite the list of segments.
            flash.make_folder(self._folder + "/open")
        self._open_path = self._folder + "/open/chunk"
        self.segments = [int(name[:-4], 16) for name in names if name.endswith(".seg")]
        self.last_boot = 0
        self.was_damaged = False
        self._free_blocks: int | None = None
        self.chunk = self._recover()
        # Hosts see only this: a record that never reached flash would have its number given out again.
        self.saved_chunk = self.chunk.to_bytes()

    def add_record(self, record: Record) -> None:
        self._seal_if_full()
        self.chunk.add_record(record)
        self.save()

    def add_anchor(self, anchor: Anchor) -> None:
        """The anchor reaches flash with the next record, or with `save`."""
        self._seal_if_full()
        self.chunk.add_anchor(anchor)

    def save(self) -> None:
        data = self.chunk.to_bytes()
        self._flash.write(self._open_path, data)
        self.saved_chunk = data

    def oldest_seq(self) -> int:
        return self.segments[0] if self.segments else self.chunk.first_seq

    def segment_holding(self, seq: int) -> int | None:
        """The first sequence number of the segment with this record, or else of the oldest."""
        earlier = [first_seq for first_seq in self.segments if first_seq <= seq] or self.segments[:1]
        return earlier[-1] if earlier else None

    def segment_size(self, first_seq: int) -> int:
        return self._flash.size(self._path(first_seq))

    def read_segment(self, first_seq: int, offset: int, length: int) -> bytes:
        """What littlefs cannot read counts as absent, so that it does not bar the way to the rest."""
        try:
            return self._flash.read(self._path(first_seq), offset, length)
        except OSError:
            return b""

    def capacity_bytes(self) -> int:
        """What the log is sure to hold once it is full."""
        if self._free_blocks is None:
            self._free_blocks = self._flash.free_blocks()
        room = max(self._free_blocks - RESERVE_BLOCKS, 0) * BLOCK_BYTES
        return max(len(self.segments) - 1, 0) * SEGMENT_BYTES + room

    def _path(self, first_seq: int) -> str:
        return f"{self._folder}/{first_seq:08x}.seg"

    def _seal_if_full(self) -> None:
        if not self.chunk.is_full():
            return
        data = self.chunk.to_bytes()
        if data != self.saved_chunk:
            self.save()  # or a power cut would reopen a shorter chunk than the one sealed
        self._make_room()
        if not self._append_to_newest(data):
            self._flash.append(self._path(self.chunk.first_seq), data)
            if self.chunk.first_seq not in self.segments:
                self.segments.append(self.chunk.first_seq)
        self.chunk = ChunkWriter(self.chunk.next_seq)

    def _append_to_newest(self, data: bytes) -> bool:
        """False if a new segment is needed: there is none, or it is full or damaged."""
        if not self.segments:
            return False
        newest = self.segments[-1]
        size = self.segment_size(newest)
        # A power cut may have come between sealing this chunk and opening the next.
        if self.read_segment(newest, max(size - len(data), 0), len(data)) == data:
            return True
        if size + len(data) > SEGMENT_BYTES:
            return False
        try:
            self._flash.append(self._path(newest), data)
        except OSError:
            return False
        return True

    def _make_room(self) -> None:
        self._free_blocks = None
        while self.segments and self._flash.free_blocks() < RESERVE_BLOCKS:
            self._flash.remove(self._path(self.segments[0]))
            self.segments.pop(0)

    def _recover(self) -> ChunkWriter:
        data = self._flash.read(self._open_path) if self._flash.names(self._folder + "/open") else b""
        chunks = find_chunks(data)
        if chunks:
            return self._reopen(chunks[0])
        if not data and not self.segments:
            return ChunkWriter(0)
        self.was_damaged = True
        return ChunkWriter(self._skip_lost_numbers())

    def _reopen(self, data: bytes) -> ChunkWriter:
        first_seq, records, anchors = decode_chunk(data)
        self._note_boots(records + anchors)
        chunk = ChunkWriter(first_seq)
        for record in records:
            while anchors and anchors[0][:2] < record[:2]:
                chunk.add_anchor(anchors.pop(0))
            chunk.add_record(record)
        for anchor in anchors:
            chunk.add_anchor(anchor)
        return chunk

    def _skip_lost_numbers(self) -> int:
        """A host may hold what a damaged chunk held, so its numbers must never be given out again."""
        next_seq = unread_bytes = 0
        for first_seq in reversed(self.segments):
            data = self.read_segment(first_seq, 0, -1)
            chunks = find_chunks(data)
            if chunks:
                next_seq, records, anchors = decode_chunk(chunks[-1])
                next_seq += len(records)
                self._note_boots(records + anchors)
                unread_bytes += len(data) - data.rfind(chunks[-1]) - len(chunks[-1])
                break
            unread_bytes += len(data)
        lost_chunks = 1 + (unread_bytes + _SMALLEST_SEALED_BYTES - 1) // _SMALLEST_SEALED_BYTES
        self.last_boot += lost_chunks * _MOST_ITEMS_IN_CHUNK
        return max([next_seq] + self.segments) + lost_chunks * MAX_CHUNK_RECORDS

    def _note_boots(self, items: list[tuple]) -> None:
        self.last_boot = max([self.last_boot] + [item[0] for item in items])
