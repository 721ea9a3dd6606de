"""Merging imports, which are known by their values, and settling which prevails where they overlap."""

import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from graphlib import CycleError
from itertools import combinations, product

import numpy as np

from pyranometer.archive import imports, stations
from pyranometer.archive.imports import Import
from pyranometer.errors import PyranometerError
from pyranometer.files.weather import merge_weather
from pyranometer.solar.site import Station
from pyranometer.station.merging.order import in_order

# The digests of a file's parts, and how often the same file had been imported before.
FileKey = tuple[tuple[str, ...], int]


@dataclass(frozen=True)
class _Merging:
    """One station's imports. `files` has them all, as they are now stored in `db`."""

    db: sqlite3.Connection
    station: Station
    files: dict[FileKey, list[Import]]
    takes_theirs: Callable[[str], bool]

    def precedence(self, here: list[FileKey], there: list[FileKey]) -> Iterator[tuple[FileKey, FileKey]]:
        """Pairs of files that overlap, of which the second prevails. Each side is given oldest first."""
        ours, theirs = (
            {pair for pair in combinations(side, 2) if self._overlap(*pair)} for side in (here, there)
        )
        opposed = {(later, earlier) for earlier, later in ours if (later, earlier) in theirs}
        yield from (pair for pair in ours | theirs if pair not in opposed and pair[::-1] not in opposed)
        strangers = product(set(here) - set(there), set(there) - set(here))
        for our_file, their_file in sorted({*opposed, *strangers}):
            if self._overlap(our_file, their_file) and self._differ(our_file, their_file):
                names = [self.files[key][0].file_name for key in (our_file, their_file)]
                takes_theirs = self.takes_theirs(
                    f"At {self.station.name}, {names[0]} is used here and {names[1]} there, "
                    "and they give different values for the same time."
                )
                yield (our_file, their_file) if takes_theirs else (their_file, our_file)

    def _overlap(self, one: FileKey, other: FileKey) -> bool:
        return any(imports.overlap(*pair) for pair in product(self.files[one], self.files[other]))

    def _differ(self, one: FileKey, other: FileKey) -> bool:
        pairs = product(self.files[one], self.files[other])
        return any(imports.overlap(*pair) and _values_differ(self.db, *pair) for pair in pairs)


def merge_imports(
    ours: sqlite3.Connection, theirs: sqlite3.Connection, takes_theirs: Callable[[str], bool]
) -> list[str]:
    return [
        line
        for station in stations.all_stations(theirs)
        for line in _merge_at(ours, theirs, station, takes_theirs)
    ]


def _merge_at(
    ours: sqlite3.Connection,
    theirs: sqlite3.Connection,
    station: Station,
    takes_theirs: Callable[[str], bool],
) -> list[str]:
    added = []
    here, there = _files(ours, station), _files(theirs, station)
    files = dict(here)
    for key, parts in there.items():
        if key not in here:
            files[key] = imports.copy_file(theirs, ours, station, parts)
            added.append(f"Station {station.name}: {parts[0].file_name}, as import {files[key][0].number}.")
    pairs = _Merging(ours, station, files, takes_theirs).precedence(list(here), list(there))
    try:
        ordered = in_order(files, pairs, key=lambda key: (files[key][0].first_s, key))
    except CycleError:
        raise PyranometerError(
            f"The two archives' imports at {station.name} overlap, in orders that cannot be joined. "
            "Undo those that overlap here with `pyranometer import --undo N`, and merge again."
        ) from None
    imports.put_in_order(ours, [part for key in ordered for part in files[key]])
    return added


def _files(db: sqlite3.Connection, station: Station) -> dict[FileKey, list[Import]]:
    """The oldest first."""
    by_number: dict[int, list[Import]] = {}
    for part in reversed(imports.imports_at(db, station)):
        by_number.setdefault(part.number, []).append(part)
    files, seen = {}, Counter[tuple[str, ...]]()
    for parts in by_number.values():
        digests = tuple(part.values_digest for part in parts)
        files[digests, seen[digests]] = parts
        seen[digests] += 1
    return files


def _values_differ(db: sqlite3.Connection, one: Import, other: Import) -> bool:
    if one.kind == imports.WEATHER:
        both = [replace(imports.read_weather(db, each), site=None) for each in (one, other)]
        return bool(merge_weather(both).warnings)
    if bool(one.modelled_by) != bool(other.modelled_by):
        return False  # the measured one prevails in any order
    if one.step_s != other.step_s:
        return True
    shared_s = max(one.first_s, other.first_s) - 1, min(one.last_s, other.last_s)
    (our_ends_s, our_values), (their_ends_s, their_values) = (
        imports.read_series(db, each.id, *shared_s) for each in (one, other)
    )
    _, at_ours, at_theirs = np.intersect1d(our_ends_s, their_ends_s, return_indices=True)
    return not len(at_ours) or not np.allclose(our_values[at_ours], their_values[at_theirs])
