"""One order for things that two archives each hold some of."""

from collections.abc import Callable, Hashable, Iterable
from graphlib import TopologicalSorter
from typing import Any, TypeVar

Item = TypeVar("Item", bound=Hashable)


def in_order(
    items: Iterable[Item], pairs: Iterable[tuple[Item, Item]], key: Callable[[Item], Any]
) -> list[Item]:
    """The first of each pair comes before the second, and `key` settles the rest.

    So the order does not depend on which archive was merged into which. Raises `graphlib.CycleError` if
    the pairs contradict each other.
    """
    sorter: TopologicalSorter[Item] = TopologicalSorter(dict.fromkeys(items, ()))
    for earlier, later in pairs:
        sorter.add(later, earlier)
    sorter.prepare()
    ordered: list[Item] = []
    ready: list[Item] = []
    while sorter.is_active():
        ready = sorted([*ready, *sorter.get_ready()], key=key)
        ordered.append(ready.pop(0))
        sorter.done(ordered[-1])
    return ordered
