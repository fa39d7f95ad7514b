"""Trees of clauses up to isomorphism."""

import math
from collections.abc import Collection, Iterator
from functools import cache
from itertools import combinations
from string import ascii_lowercase
from typing import NamedTuple

Edge = tuple[int, int]
"""A clause and one of its variables."""


class Tree(NamedTuple):
    """Each clause lists the variables that are followed one by one; its others are private.

    A ghost is a clause that is satisfied for good and remains only for a rule to count it.
    """

    clauses: tuple[tuple[int, ...], ...]
    ghosts: frozenset[int] = frozenset()

    @property
    def edges(self) -> list[Edge]:
        return [(c, v) for c, clause in enumerate(self.clauses) for v in clause]

    @property
    def variables(self) -> int:
        return sum(map(len, self.clauses)) - len(self.clauses) + 1

    @property
    def name(self) -> str:
        """A bracket for each clause, with a letter for each variable that it shares: (ab)(a)(b)."""
        return "".join(f"({''.join(ascii_lowercase[v] for v in c)})" for c in self.clauses)


class Labelled(NamedTuple):
    tree: Tree
    """The same for all isomorphic trees."""
    origins: list[Edge]
    """For each of its edges, the edge that it was."""
    automorphisms: int


def canonical(clauses: dict[int, tuple[int, ...]], ghosts: Collection[int] = ()) -> Labelled:
    """Label a tree from its centre outwards, with the branches of each node sorted by shape."""
    # Variable v is the node ~v, which is negative.
    links = {c: [~v for v in clause] for c, clause in clauses.items()}
    for c, clause in clauses.items():
        for v in clause:
            links.setdefault(~v, []).append(c)
    branches: dict[int, list[tuple[str, int]]] = {node: [] for node in links}
    layer = [node for node, others in links.items() if len(others) <= 1]
    while len(links) > 1:
        inner = []
        for node in layer if len(links) > 2 else [min(layer)]:
            (parent,) = links.pop(node)
            branches[node].sort()
            shape = "g" if node in ghosts else f"({''.join([s for s, _ in branches[node]])})"
            branches[parent].append((shape, node))
            links[parent].remove(node)
            if len(links[parent]) == 1:
                inner.append(parent)
        layer = inner
    (centre,) = links
    branches[centre].sort()

    order, automorphisms = [centre], 1
    for node in order:
        alike, previous = 0, ""
        for shape, child in branches[node]:
            alike, previous = alike + 1 if shape == previous else 1, shape
            automorphisms *= alike
            order.append(child)
    rank = {~node: i for i, node in enumerate([node for node in order if node < 0])}
    members = {c: sorted(clauses[c], key=rank.__getitem__) for c in order if c >= 0}
    tree = Tree(
        tuple([tuple([rank[v] for v in clause]) for clause in members.values()]),
        frozenset([i for i, c in enumerate(members) if c in ghosts]),
    )
    return Labelled(tree, [(c, v) for c, clause in members.items() for v in clause], automorphisms)


@cache
def weighted_trees(k: int, size: int) -> dict[Tree, float]:
    """The trees of `size` clauses. A formula holds weight * alpha^(size - 1) of each per clause."""
    if size == 1:
        return {Tree(((),)): 1.0}
    found = {}
    for smaller in weighted_trees(k, size - 1):
        clauses, fresh = dict(enumerate(smaller.clauses)), smaller.variables
        grown = [clauses | {size - 1: (v,)} for v in range(fresh)]
        grown += [
            clauses | {c: (*clause, fresh), size - 1: (fresh,)}
            for c, clause in clauses.items()
            if len(clause) < k
        ]
        for tree, _, automorphisms in map(canonical, grown):
            placings = math.prod(math.perm(k, len(clause)) for clause in tree.clauses)
            found[tree] = placings / automorphisms
    return found


def prunings(tree: Tree) -> Iterator[tuple[int, frozenset[int]]]:
    """The signs and clause sets whose sum is the connected part of an additive quantity.

    Inclusion-exclusion runs over all subsets; all cancel but those that lack only leaves.
    """
    everything = frozenset(range(len(tree.clauses)))
    leaves = [c for c, clause in enumerate(tree.clauses) if len(clause) == 1]
    for count in range(min(len(leaves), len(everything) - 1) + 1):
        for dropped in combinations(leaves, count):
            yield (-1) ** count, everything.difference(dropped)


def subtree(tree: Tree, kept: Collection[int]) -> Tree:
    """Connected clauses as a formula of their own."""
    occurrences = [v for c in kept for v in tree.clauses[c]]
    shared = {c: tuple(v for v in tree.clauses[c] if occurrences.count(v) > 1) for c in kept}
    return canonical(shared).tree


def neighbours(tree: Tree) -> list[set[int]]:
    """For each clause, the others with which it shares a variable."""
    holders: dict[int, set[int]] = {}
    for c, v in tree.edges:
        holders.setdefault(v, set()).add(c)
    return [
        {other for v in clause for other in holders[v] if other != c}
        for c, clause in enumerate(tree.clauses)
    ]


def components(adjacent: list[set[int]], clauses: set[int]) -> Iterator[frozenset[int]]:
    left = set(clauses)
    while left:
        part = [left.pop()]
        for c in part:
            reached = adjacent[c] & left
            left -= reached
            part.extend(reached)
        yield frozenset(part)


def connected_subsets(tree: Tree) -> Iterator[frozenset[int]]:
    adjacent = neighbours(tree)
    layer = {frozenset([c]) for c in range(len(tree.clauses))}
    while layer:
        yield from sorted(layer, key=sorted)
        layer = {part | {d} for part in layer for c in part for d in adjacent[c] - part}
