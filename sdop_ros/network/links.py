"""The links that are open at one moment, and their connectivity."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

Arc: TypeAlias = tuple[str, str]
"""(a, b): b hears a."""

Links: TypeAlias = Mapping[str, tuple[str, ...]]
"""For every robot, the robots that it hears: the paper's N_i."""


def links_from(names: Sequence[str], arcs: Iterable[Arc], *, directed: bool) -> Links:
    heard: dict[str, set[str]] = {name: set() for name in names}
    for sender, receiver in arcs:
        if sender != receiver:
            heard[receiver].add(sender)
            if not directed:
                heard[sender].add(receiver)
    return {name: tuple(sorted(senders)) for name, senders in heard.items()}


def arcs_of(*phases: Links) -> set[Arc]:
    """The arcs that are open in any of `phases`."""
    return {(a, b) for links in phases for b, senders in links.items() for a in senders}


def strong_components(names: Sequence[str], arcs: set[Arc]) -> list[list[str]]:
    """The groups within which every robot's word can reach every other."""
    # Here, so that an agent that never asks is spared scipy's 40 MB.
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    index = {name: i for i, name in enumerate(names)}
    ends = [index[a] for a, _ in arcs], [index[b] for _, b in arcs]
    adjacency = coo_matrix(([1] * len(arcs), ends), shape=(len(names), len(names)))
    _, labels = connected_components(adjacency, connection="strong")
    groups: dict[int, list[str]] = {}
    for name, label in zip(names, labels, strict=True):
        groups.setdefault(label, []).append(name)
    return list(groups.values())


def ujsc_phases(names: Sequence[str], phases: Sequence[Links]) -> int | None:
    """Assumption A1: the least k such that any k phases in a row are jointly strongly connected.

    `phases` repeats for ever. None means that no k will do.
    """
    twice = [arcs_of(links) for links in phases] * 2
    needed = 1
    for first in range(len(phases)):
        while len(strong_components(names, set().union(*twice[first : first + needed]))) > 1:
            needed += 1
            if needed > len(phases):
                return None
    return needed
