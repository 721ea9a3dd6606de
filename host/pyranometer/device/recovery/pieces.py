"""Chunks that are known to be of one log, and whether two such pieces can be of the same.

A chunk does not name its log, and every log counts its records from 0 and its boots from 1.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from pyranometer.timestamps.drift import MAX_DRIFT
from pyranometer_firmware.codec import RECORD_S, Anchor, Record, decode_chunk

_FINGERPRINT_RECORDS = 10  # guessed: fewer might be alike in two logs
_SLACK_S = 120  # guessed: setting the clock moves the end of a record by up to half a minute


@dataclass(frozen=True, order=True)
class Moment:
    """A second of a run."""

    boot: int
    uptime_s: int


@dataclass(frozen=True)
class Chunk:
    """A chunk that holds at least one record."""

    data: bytes
    first_seq: int
    records: tuple[Record, ...]
    anchors: tuple[Anchor, ...]

    @property
    def next_seq(self) -> int:
        return self.first_seq + len(self.records)

    @property
    def first(self) -> Moment:
        return Moment(*self.records[0][:2])

    @property
    def last(self) -> Moment:
        return Moment(*self.records[-1][:2])


@dataclass(eq=False)
class Piece:
    """A part of one log: the fullest version of each chunk, by its first record's number."""

    chunks: dict[int, Chunk] = field(default_factory=dict)
    anchors: set[Anchor] = field(default_factory=set)
    name: str | None = None
    is_archived: bool = False
    blocks: set[int] = field(default_factory=set)  # where on the flash it lies
    # What no other log is likely to share.
    fingerprints: set[Hashable] = field(default_factory=set)

    @property
    def record_count(self) -> int:
        return sum(len(chunk.records) for chunk in self.chunks.values())

    @property
    def latest_s(self) -> int:
        """The latest Unix time that any clock gave it, or 0."""
        return max((unix_s for _, _, unix_s, _ in self.anchors), default=0)

    def in_order(self) -> list[Chunk]:
        return [self.chunks[first_seq] for first_seq in sorted(self.chunks)]

    def add_data(self, data: bytes) -> None:
        first_seq, records, anchors = decode_chunk(data)
        self.add_anchors(anchors)
        if records:
            self._add(Chunk(data, first_seq, tuple(records), tuple(anchors)))

    def add_anchors(self, anchors: list[Anchor]) -> None:
        self.anchors.update(anchors)
        self.fingerprints.update(anchors)

    def absorb(self, other: "Piece") -> None:
        for chunk in other.chunks.values():
            self._add(chunk)
        self.add_anchors(list(other.anchors))
        self.blocks |= other.blocks
        self.name = self.name or other.name
        self.is_archived = self.is_archived or other.is_archived

    def _add(self, chunk: Chunk) -> None:
        held = self.chunks.get(chunk.first_seq)
        if held is None or _fullness(chunk) > _fullness(held):
            self.chunks[chunk.first_seq] = chunk
        if len(chunk.records) >= _FINGERPRINT_RECORDS:
            self.fingerprints.add((chunk.first_seq, chunk.records[:_FINGERPRINT_RECORDS]))


def contradict(one: Piece, other: Piece) -> bool:
    """Whether the two cannot be of one log."""
    if one.name and other.name and one.name != other.name:
        return True
    for first_seq in one.chunks.keys() & other.chunks.keys():
        ours, theirs = one.chunks[first_seq].records, other.chunks[first_seq].records
        if ours[: len(theirs)] != theirs[: len(ours)]:
            return True
    if _lacks_an_early_anchor(one, other) or _lacks_an_early_anchor(other, one):
        return True
    return not all(_may_follow(earlier, later) for earlier, later in _boundaries(one, other))


def _boundaries(one: Piece, other: Piece) -> Iterator[tuple[Chunk, Chunk]]:
    """The chunks that would become neighbours if the two were joined, the earlier first."""
    for earlier, later in pairwise(sorted(one.chunks.keys() | other.chunks.keys())):
        if not any(earlier in piece.chunks and later in piece.chunks for piece in (one, other)):
            yield _fullest(earlier, one, other), _fullest(later, one, other)


def continues(earlier: Chunk, later: Chunk) -> bool:
    """Whether `later` begins with the very next record, by its number and by its time."""
    if later.first_seq != earlier.next_seq:
        return False
    if later.first.boot == earlier.last.boot:
        return 0 < later.first.uptime_s - earlier.last.uptime_s <= RECORD_S + _SLACK_S
    return later.first.boot > earlier.last.boot and later.first.uptime_s <= RECORD_S + _SLACK_S


def _may_follow(earlier: Chunk, later: Chunk) -> bool:
    """Whether there is time between the two for the records between them."""
    if later.first_seq < earlier.next_seq or later.first <= earlier.last:
        return False
    if later.first.boot != earlier.last.boot:
        return True
    missing_s = RECORD_S * (later.first_seq - earlier.next_seq)
    least_s = (1 - MAX_DRIFT) * missing_s + RECORD_S - _SLACK_S
    return later.first.uptime_s - earlier.last.uptime_s >= least_s


def _lacks_an_early_anchor(one: Piece, other: Piece) -> bool:
    """A log's first chunk holds every anchor that was made before its last record."""
    if 0 not in one.chunks:
        return False
    return any(Moment(*anchor[:2]) < one.chunks[0].last for anchor in other.anchors - one.anchors)


def _fullest(first_seq: int, one: Piece, other: Piece) -> Chunk:
    return max(
        (piece.chunks[first_seq] for piece in (one, other) if first_seq in piece.chunks), key=_fullness
    )


def _fullness(chunk: Chunk) -> tuple[int, int]:
    return len(chunk.records), len(chunk.anchors)
