"""The ring of records in flash: an open chunk, rewritten each minute, and segments of sealed chunks."""

from .codec import (
    MAX_CHUNK_RECORDS,
    PLAIN_FORMAT,
    REFERENCE_FORMAT,
    Anchor,
    ChunkWriter,
    Record,
    chunk_format,
    decode_chunk,
    decode_with_references,
    find_chunks,
)
from .flash import BLOCK_BYTES, FILE, NO_SPACE
from .store import Store

_SEGMENT_BLOCKS = 4
SEGMENT_BYTES = _SEGMENT_BLOCKS * BLOCK_BYTES - 16  # less littlefs's pointers
# Wear spreads over free blocks only, and an upgrade needs room for a packed copy of the code.
RESERVE_BLOCKS = 16

_PREFIX = "log-"
_SEGMENT = ".seg"
_HAS_REFERENCE = ".ref"  # an empty file beside each segment that holds a chunk of the reference format
_MAX_ITEMS_IN_CHUNK = 2 * MAX_CHUNK_RECORDS
_MIN_SEALED_BYTES = MAX_CHUNK_RECORDS * 3 // 8  # a record takes three bits at least
_TWO_CHUNKS_BYTES = 1024


class FlashLog:
    def __init__(self, store: Store, name_if_new: str) -> None:
        self._store = store
        # The name is kept as a folder's, which littlefs protects with a checksum.
        self._folder = _find_folder(store) or _PREFIX + name_if_new
        self.name = self._folder[len(_PREFIX) :]
        # A folder of its own, so that a minute's write does not rewrite the list of segments.
        self._open_path = self._folder + "/open/chunk"
        self.segments: list[int] = []
        self._with_reference: list[int] = []
        self.last_boot = self.last_revision = 0
        self.was_damaged = False
        self._free_blocks: int | None = None
        self.chunk = self._recover()
        # Hosts see only this: a record that never reached flash would have its number given out again.
        self.saved_chunk = self.chunk.to_bytes()

    def prepare(self) -> None:
        """Makes the log's folders. If that fails, each `save` tries again."""
        self._store.clear_way(self._open_path)

    def add_record(self, record: Record, reference_uv: int | None = None) -> None:
        version = PLAIN_FORMAT if reference_uv is None else REFERENCE_FORMAT
        if self.chunk.is_full() or version > self.chunk.version:
            self._seal(version)
        self.chunk.add_record(record, reference_uv)
        self.save()

    def add_anchor(self, anchor: Anchor) -> None:
        """The anchor reaches flash with the next record, or with `save`."""
        if self.chunk.is_full():
            self._seal(PLAIN_FORMAT)
        self.chunk.add_anchor(anchor)

    def save(self) -> None:
        data = self.chunk.to_bytes()
        self._store.write(self._open_path, data)
        self.saved_chunk = data

    def newest_format(self) -> int:
        """The format that a host must know, or it would take some chunks for damage and pass them by."""
        if self._with_reference:
            return REFERENCE_FORMAT
        return max(self.chunk.version, chunk_format(self.saved_chunk))

    def oldest_seq(self) -> int:
        return self.segments[0] if self.segments else self.chunk.first_seq

    def segment_holding(self, seq: int) -> int | None:
        """The first sequence number of the segment with this record, or else of the oldest."""
        earlier = [first_seq for first_seq in self.segments if first_seq <= seq] or self.segments[:1]
        return earlier[-1] if earlier else None

    def segment_size(self, first_seq: int) -> int:
        return self._store.size(self._path(first_seq))

    def read_segment(self, first_seq: int, offset: int, length: int) -> bytes:
        return self._store.read(self._path(first_seq), offset, length)

    def capacity_bytes(self) -> int:
        """What the log is sure to hold once it is full."""
        if self._free_blocks is None:
            try:
                self._free_blocks = self._store.flash.free_blocks()
            except OSError:
                return 0
        spare_blocks = self._free_blocks - self._reserve_blocks(self._free_blocks)
        return max(max(len(self.segments) - 1, 0) * SEGMENT_BYTES + spare_blocks * BLOCK_BYTES, 0)

    def _path(self, first_seq: int, ending: str = _SEGMENT) -> str:
        return f"{self._folder}/{first_seq:08x}{ending}"

    def _seal(self, next_version: int) -> None:
        if not self.chunk.is_empty():
            data = self.chunk.to_bytes()
            if data != self.saved_chunk:
                self.save()  # or a power cut would reopen a shorter chunk than the one sealed
            self._free_blocks = None
            if not self._append_to_newest(data):
                self._make_room()
                self._store.clear_way(self._path(self.chunk.first_seq))
                self._append(self.chunk.first_seq, data)
        self.chunk = ChunkWriter(self.chunk.next_seq, next_version)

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
            self._append(newest, data)
        except OSError:
            return False
        return True

    def _append(self, first_seq: int, data: bytes) -> None:
        if chunk_format(data) == REFERENCE_FORMAT and first_seq not in self._with_reference:
            self._store.write(self._path(first_seq, _HAS_REFERENCE), b"")
            self._with_reference.append(first_seq)
        self._store.flash.append(self._path(first_seq), data)
        if first_seq not in self.segments:
            self.segments.append(first_seq)

    def _reserve_blocks(self, free_blocks: int) -> int:
        """Where other files crowd the flash, the records get half of what is left."""
        room_blocks = free_blocks + _SEGMENT_BLOCKS * len(self.segments)
        return min(max(room_blocks // 2, _SEGMENT_BLOCKS), RESERVE_BLOCKS)

    def _make_room(self) -> None:
        """Drops two segments at most for a new one, and never the last two, whatever fills the flash."""
        flash = self._store.flash
        free_blocks = flash.free_blocks()
        for _ in range(2):
            if len(self.segments) <= 2 or free_blocks >= self._reserve_blocks(free_blocks):
                break
            flash.remove(self._path(self.segments[0]))
            oldest = self.segments.pop(0)
            if oldest in self._with_reference:
                self._with_reference.remove(oldest)
                flash.remove(self._path(oldest, _HAS_REFERENCE))
            free_blocks = flash.free_blocks()
        if free_blocks < 2:  # one to hold records, and one for the copy that an append makes
            raise OSError(NO_SPACE)

    def _recover(self) -> ChunkWriter:
        chunks = find_chunks(self._store.read(self._open_path, 0, _TWO_CHUNKS_BYTES))
        chunk = self._reopen(chunks[0]) if chunks else None
        self._list_segments(chunk.first_seq if chunk else -1)
        if chunk:
            return chunk
        if not self._store.size(self._open_path) and not self.segments:
            return ChunkWriter(0)
        self.was_damaged = True
        return ChunkWriter(self._skip_lost_numbers())

    def _list_segments(self, open_seq: int) -> None:
        marked = []
        for name in self._store.names(self._folder):
            if _is_numbered(name, _HAS_REFERENCE):
                marked.append(int(name[:8], 16))
            elif _is_numbered(name, _SEGMENT) and self._is_segment(int(name[:8], 16), open_seq):
                self.segments.append(int(name[:8], 16))
            elif name != "open":
                self._store.note_stray(self._folder + "/" + name)
        self._with_reference = [first_seq for first_seq in marked if first_seq in self.segments]

    def _is_segment(self, first_seq: int, open_seq: int) -> bool:
        """One that claims to lie beyond the open chunk would upset their order, and must show a chunk."""
        if self._store.flash.kind(self._path(first_seq)) != FILE:
            return False
        is_beyond = 0 <= open_seq < first_seq
        return not is_beyond or bool(find_chunks(self.read_segment(first_seq, 0, _TWO_CHUNKS_BYTES)))

    def _reopen(self, data: bytes) -> ChunkWriter:
        first_seq, records, anchors, references = decode_with_references(data)
        self._note_latest(records, anchors)
        chunk = ChunkWriter(first_seq, chunk_format(data))
        for record, reference_uv in zip(records, references):
            while anchors and anchors[0][:2] < record[:2]:
                chunk.add_anchor(anchors.pop(0))
            chunk.add_record(record, reference_uv)
        for anchor in anchors:
            chunk.add_anchor(anchor)
        return chunk

    def _skip_lost_numbers(self) -> int:
        """A host may hold what a damaged chunk held, so its numbers must never be given out again."""
        next_seq = unread_bytes = 0
        for first_seq in reversed(self.segments):
            data = self.read_segment(first_seq, 0, SEGMENT_BYTES + _TWO_CHUNKS_BYTES)
            chunks = find_chunks(data)
            if chunks:
                next_seq, records, anchors = decode_chunk(chunks[-1])
                next_seq += len(records)
                self._note_latest(records, anchors)
                unread_bytes += len(data) - data.rfind(chunks[-1]) - len(chunks[-1])
                break
            unread_bytes += len(data)
        lost_chunks = 1 + (unread_bytes + _MIN_SEALED_BYTES - 1) // _MIN_SEALED_BYTES
        self.last_boot += lost_chunks * _MAX_ITEMS_IN_CHUNK
        return max([next_seq] + self.segments) + lost_chunks * MAX_CHUNK_RECORDS

    def _note_latest(self, records: list[Record], anchors: list[Anchor]) -> None:
        self.last_boot = max([0] + [item[0] for item in records + anchors])
        self.last_revision = records[-1][6] if records else 0


def _find_folder(store: Store) -> str:
    """Of the folders named like a log, one with records, and with a name of the board's own making."""
    best, best_rank = "", 0
    folders = [name for name in store.names("") if name.startswith(_PREFIX)]
    for folder in folders:
        if store.flash.kind(folder) == FILE:
            continue
        has_segments = any(_is_numbered(name, _SEGMENT) for name in store.names(folder))
        has_records = has_segments or store.size(folder + "/open/chunk")
        is_own_name = len(folder) == 16 and _is_hex(folder[len(_PREFIX) :])
        rank = (2 if has_records else 0) + (1 if is_own_name else 0)
        if rank > best_rank:
            best, best_rank = folder, rank
    for folder in folders:
        if folder != best:
            store.note_stray(folder)
    return best


def _is_numbered(name: str, ending: str) -> bool:
    return name[8:] == ending and _is_hex(name[:8]) and name < "4"  # or it would follow 2000 years of records


def _is_hex(text: str) -> bool:
    return not text.strip("0123456789abcdef")
