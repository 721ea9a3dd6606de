"""Grouping the chunks in a board's raw flash into logs, by the surest evidence first.

Free blocks keep the chunks of earlier logs for weeks. No join is ever made that contradicts itself, and a
piece that could belong to either of two logs joins neither. Nor is any made across missing records on
the mere ground that it fits.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable

from pyranometer.device.recovery.carving import CarvedBlocks, LogFolder
from pyranometer.device.recovery.pieces import Piece, continues, contradict


class _Groups:
    """Pieces that grow by joining. Each can still be reached by any of those that went into it."""

    def __init__(self, pieces: Iterable[Piece]) -> None:
        self.pieces = list(pieces)
        self._went_into: dict[Piece, Piece] = {}

    def join(self, parts: Iterable[Piece]) -> None:
        """Joins each part to the first, unless it contradicts it."""
        wholes = list(dict.fromkeys(map(self._whole, parts)))
        for other in wholes[1:]:
            if not contradict(wholes[0], other):
                wholes[0].absorb(other)
                self._went_into[other] = wholes[0]
                self.pieces.remove(other)

    def _whole(self, piece: Piece) -> Piece:
        while piece in self._went_into:
            piece = self._went_into[piece]
        return piece


def group_into_logs(carved: CarvedBlocks, folders: list[LogFolder], archived: list[Piece]) -> list[Piece]:
    """The pieces that are left when all joins are made. `archived` are the logs that the archive holds."""
    by_block = {block: _piece_in(carved, block) for block in carved.chunks}
    named = {folder.name: Piece(name=folder.name) for folder in folders if folder.name}
    named |= {piece.name: piece for piece in archived if piece.name}
    groups = _Groups([*named.values(), *by_block.values()])
    for blocks in carved.neighbours:
        groups.join(by_block[block] for block in blocks if block in by_block)
    for folder in folders:
        parts = [by_block[block] for block in folder.blocks if block in by_block]
        groups.join([named[folder.name], *parts] if folder.name else parts)
    _join_alike(groups)
    _join_continuations(groups)
    return groups.pieces


def was_written_over(piece: Piece, pieces: list[Piece], folders: list[LogFolder]) -> bool:
    """Whether another log lies in blocks that this one's folder lists, and so came after it."""
    reused = {block for folder in folders if _is_folder_of(folder, piece) for block in folder.reused_blocks}
    return any(other.blocks & reused and contradict(piece, other) for other in pieces if other is not piece)


def _is_folder_of(folder: LogFolder, piece: Piece) -> bool:
    """Most of what it lists is the piece's, and more than the one block that chance might give."""
    listed = set(folder.blocks)
    return len(piece.blocks & listed) > max(len(listed) / 2, 1)


def _piece_in(carved: CarvedBlocks, block: int) -> Piece:
    """A block is erased whole before it is written, so all its chunks are of one log."""
    piece = Piece(blocks={block})
    for chunk in carved.chunks[block]:
        piece.add_data(chunk)
    return piece


def _join_alike(groups: _Groups) -> None:
    """Appending copies a file's last block, and the open chunk is written each minute, so many overlap."""
    holders: dict[Hashable, list[Piece]] = defaultdict(list)
    for piece in groups.pieces:
        for fingerprint in piece.fingerprints:
            holders[fingerprint].append(piece)
    for alike in holders.values():
        groups.join(alike)


def _join_continuations(groups: _Groups) -> None:
    beginning_at = defaultdict(list)
    for piece in groups.pieces:
        for chunk in piece.chunks.values():
            beginning_at[chunk.first_seq].append((piece, chunk))
    successors: dict[tuple[Piece, int], set[Piece]] = defaultdict(set)
    predecessors: dict[tuple[Piece, int], set[Piece]] = defaultdict(set)
    for piece in groups.pieces:
        for chunk in piece.chunks.values():
            for other, later in beginning_at[chunk.next_seq]:
                if continues(chunk, later):
                    successors[piece, chunk.next_seq].add(other)
                    predecessors[other, chunk.next_seq].add(piece)
    for (piece, seq), others in successors.items():
        if len(others) == 1 and len(predecessors[next(iter(others)), seq]) == 1:
            groups.join([piece, *others])
