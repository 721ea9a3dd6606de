"""Reading what is left of littlefs 2 in single blocks, once it can no longer be mounted.

The layout is that of lfs2.c in MicroPython's source: a folder is a log of commits in one of a pair of
blocks, and a file's blocks each begin with pointers to earlier ones.
"""

import struct
import zlib
from dataclasses import dataclass, field
from typing import NamedTuple

BLOCK_BYTES = 4096
INLINE_BYTES = 512

FOLDER, INLINE_FILE, BLOCK_FILE = 0x200, 0x201, 0x202
_NAMES = (0x001, 0x002, 0x0FF)  # of a file, of a folder, and of the filesystem
_CREATE, _DELETE = 0x401, 0x4FF
_CHECKSUMS = range(0x500, 0x580)
_CONTINUED_IN = 0x601
_NO_DATA = 0x3FF
_ALL_ONES = 0xFFFFFFFF
_WORTH_MENDING = (b"log-", b"open", b".seg", b"settings", b"vref_uv", b"chunk")


@dataclass(frozen=True)
class Entry:
    """One version of a file or folder."""

    name: str
    kind: int  # FOLDER, INLINE_FILE or BLOCK_FILE
    data: bytes  # a folder's pair of blocks; an inline file's content; or a file's last block and its size

    def numbers(self) -> tuple[int, ...]:
        """The two in the data of a FOLDER or a BLOCK_FILE."""
        return struct.unpack("<2I", self.data)


@dataclass
class Listing:
    """All that one block of a folder has ever listed, oldest first."""

    revision: int
    entries: list[Entry] = field(default_factory=list)
    continued_in: tuple[int, ...] = ()  # the pair of blocks with the rest of a long folder


class _Tag(NamedTuple):
    kind: int
    entry: int  # its place in the folder
    data: bytes


@dataclass(frozen=True)
class _Commit:
    tags: list[_Tag]
    end: int  # if it is not whole, how far it could be read
    last_word: int
    is_whole: bool


def read_listing(block: bytes) -> Listing | None:
    """None unless the block is a folder's. One flipped bit in a commit is put right by its checksum."""
    listing = Listing(revision=0)
    names: list[str] = []
    mended = bytearray(block)
    at, previous = 0, _ALL_ONES
    while commit := _read_or_mend(mended, at, previous):
        for tag in commit.tags:
            _apply(tag, names, listing)
        at, previous = commit.end, commit.last_word
    listing.revision = int.from_bytes(mended[:4], "little")
    return listing if at else None


def end_in_last_block(size: int) -> int:
    """The offset in a file's last block at which a file of `size` bytes ends."""
    index = 0
    while size > BLOCK_BYTES - pointer_bytes(index):
        size -= BLOCK_BYTES - pointer_bytes(index)
        index += 1
    return pointer_bytes(index) + size


def pointer_bytes(index: int) -> int:
    """The bytes at the start of a file's block: a pointer for each power of two that divides its index."""
    return 4 * (index & -index).bit_length()


def _apply(tag: _Tag, names: list[str], listing: Listing) -> None:
    is_pair = len(tag.data) == 8
    has_content = tag.kind == INLINE_FILE or (tag.kind in (FOLDER, BLOCK_FILE) and is_pair)
    if tag.kind == _CREATE:
        names.insert(tag.entry, "")
    elif tag.kind == _DELETE:
        del names[tag.entry : tag.entry + 1]
    elif tag.kind in _NAMES:
        names += [""] * (tag.entry + 1 - len(names))
        names[tag.entry] = tag.data.decode(errors="replace")
    elif tag.kind == _CONTINUED_IN and is_pair:
        listing.continued_in = struct.unpack("<2I", tag.data)
    elif has_content and tag.entry < len(names):
        listing.entries.append(Entry(names[tag.entry], tag.kind, tag.data))


def _read_or_mend(block: bytearray, began: int, previous: int) -> _Commit | None:
    commit = _read_commit(block, began, previous)
    if commit.is_whole:
        return commit
    if not any(word in block for word in _WORTH_MENDING):
        return None
    written = len(block.rstrip(b"\xff"))
    for at in range(began, min(commit.end, written)):
        for bit in range(8):
            block[at] ^= 1 << bit
            if (commit := _read_commit(block, began, previous)).is_whole:
                return commit
            block[at] ^= 1 << bit
    return None


def _read_commit(block: bytearray, began: int, previous: int) -> _Commit:
    """A block's first commit includes its revision. Each tag is stored XORed with the one before."""
    at = began or 4
    tags: list[_Tag] = []
    while at + 8 <= len(block):
        word = previous = previous ^ int.from_bytes(block[at : at + 4], "big")
        kind, entry, length = word >> 20 & 0x7FF, word >> 10 & 0x3FF, word & 0x3FF
        end = at + 4 + (0 if length == _NO_DATA else length)
        if word >> 31 or end > len(block):
            break
        if kind in _CHECKSUMS:
            stored = int.from_bytes(block[at + 4 : at + 8], "little")
            is_whole = zlib.crc32(block[began : at + 4]) ^ _ALL_ONES == stored
            return _Commit(tags, end if is_whole else at + 8, previous ^ (kind & 1) << 31, is_whole)
        tags.append(_Tag(kind, entry, bytes(block[at + 4 : end])))
        at = end
    return _Commit(tags, at + 4, previous, is_whole=False)
