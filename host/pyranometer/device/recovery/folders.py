"""Following littlefs's folders from block to block, where those of several old filesystems lie together."""

from collections.abc import Callable, Iterable

from pyranometer.device.recovery.littlefs import FOLDER, Entry, Listing


class Folders:
    """Blocks are numbered from the start of the copy, but a `pair` from the `start` of its filesystem."""

    def __init__(self, listings: dict[int, Listing], starts_for: Callable[[int], list[int]]) -> None:
        self.listings = listings
        pairs = {
            self._with_listings(entry.numbers(), start)
            for block, listing in listings.items()
            for entry in listing.entries
            if entry.kind == FOLDER
            for start in starts_for(block)
        }
        self._whole_pairs = {pair for pair in pairs if len(pair) == 2 and self._are_one_folder(*pair)}

    def entries(self, blocks: Iterable[int]) -> list[Entry]:
        return [entry for block in blocks if block in self.listings for entry in self.listings[block].entries]

    def blocks_of(self, pair: tuple[int, ...], start: int) -> list[int]:
        """Those that hold the latest listing of the folder in this pair."""
        block = self._newer(pair, start)
        return [] if block is None else self.continued(block, start)

    def continued(self, block: int, start: int) -> list[int]:
        """This block, and those in which its listing goes on."""
        blocks = [block]
        while True:
            following = self._newer(self.listings[blocks[-1]].continued_in, start)
            if following is None or following in blocks:
                return blocks
            blocks.append(following)

    def _newer(self, pair: tuple[int, ...], start: int) -> int | None:
        own = self._with_listings(pair, start)
        # A later folder may have taken over one block of this one's pair.
        taken = {block for other in self._whole_pairs - {own} for block in other}
        blocks = [block for block in own if block not in taken]
        if len(blocks) < 2:
            return blocks[0] if blocks else None
        return blocks[0] if self._lead(*blocks) > 0 else blocks[1]

    def _with_listings(self, pair: tuple[int, ...], start: int) -> tuple[int, ...]:
        return tuple(start + number for number in sorted(pair) if start + number in self.listings)

    def _are_one_folder(self, block: int, other: int) -> bool:
        """A folder is copied from one of its blocks to the other, with the next revision."""
        names = {entry.name for entry in self.entries([block])}
        shares_a_name = any(entry.name in names for entry in self.entries([other]))
        return shares_a_name and abs(self._lead(block, other)) == 1

    def _lead(self, block: int, other: int) -> int:
        """How many revisions it is ahead. They wrap around."""
        lead = self.listings[block].revision - self.listings[other].revision
        return (lead + (1 << 31)) % (1 << 32) - (1 << 31)
