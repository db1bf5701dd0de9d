"""What the package's functions return."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _native
from ._call import Call
from ._labels import NativeLabels, words
from ._node_table import HeldSource, TableSource


@dataclass(frozen=True, kw_only=True)
class Conversion:
    """What a conversion found and made."""

    nodes: int
    edges: int
    directed: bool
    self_loops_dropped: int
    duplicates_dropped: int
    """In a weighted graph, their weights were added up."""
    bytes: int
    """The length of the graph file."""
    detected: list[str]
    """What was guessed about source files, in words."""
    warnings: list[str]
    """What looked wrong in source files without being an error."""
    weighted: bool = False


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """The value that a set of seeds reaches, over random scenarios."""

    mean: float
    error: float
    """The standard error of the mean."""
    p05: float
    """The value that only one scenario in twenty falls below."""
    p50: float
    p95: float
    scenarios: int


@dataclass(frozen=True)
class Stress:
    """The `mean` value that a set reaches if each seed takes part only with the chance `accept`."""

    accept: float
    mean: float
    scenarios: int


@dataclass(frozen=True, kw_only=True)
class Solution:
    """A set that has passed an independent check, and what is known about it."""

    seeds: list[Any] = field(repr=False)
    """The caller's labels, by falling degree."""
    size: int
    cost: float = 0
    """What the seeds cost. This and the other amounts are `int` where they are whole."""
    active: float = 0
    """The nodes that are active by the deadline, seeds included. With chance, this and `value` are means."""
    value: float = 0
    total_value: float = 0
    optimal: bool
    """Whether it is proven that no set is cheaper, or under a budget, that none reaches more."""
    lower_bound: float | None
    """With `bound=True`, a cost that no set which meets the goal is below."""
    value_bound: float | None = None
    """With `bound=True` and a budget, a value that no set within it is above."""
    upper_bound: int | None
    """With `bound=True`, the paper's bound (Theorem 2) on the size of the `tss` set."""
    older_upper_bound: int | None
    """With `bound=True`, the bound of the paper's Remark 1."""
    confidence: float | None = None
    """With chance, a bound is about expected values, and holds with this probability."""
    estimate: Estimate | None = None
    """With chance, the value that is reached, from scenarios that had no part in choosing the seeds."""
    stress: Stress | None = field(default=None, compare=False)
    """From "auto" without chance, what is left if a few seeds decline."""
    algorithm: str
    methods: list[str]
    """The methods that ran, in order."""
    notes: list[str]
    """What the caller should know, such as that `memory` restricted the search."""
    solve_seconds: float = field(default=0, compare=False)
    verify_seconds: float = field(default=0, compare=False)
    trace: list[tuple[Any, int]] | None = field(repr=False)
    """With `trace=True`, each node's label and case (1, 2 or 3), in the order of removal."""

    def table(self) -> dict[str, list[Any]]:
        """A row for each node, as columns that `pandas.DataFrame` and `polars.DataFrame` take.

        They are `node`, `seed`, `rank`, `round` (or `chance`), `degree`, `threshold`, `cost` and `value`.
        The seeds come first, the most useful on top.
        """
        held: HeldSource = vars(self).get("_held", HeldSource())
        if (source := held.source) is None:
            raise ValueError(
                "this solution no longer has its graph, as it was pickled or many others were made since; "
                "call `verify` with it and the same keywords, and take the table of that"
            )
        return source.table()


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search that already had a target set, which is in `solution`."""

    def __init__(self, solution: Solution) -> None:
        super().__init__(solution)
        self.solution = solution

    def __str__(self) -> str:
        return f"the best set so far, of {self.solution.size} seeds, is in this exception's `solution`"


@dataclass(frozen=True, kw_only=True)
class Activation:
    """Whom a set of seeds activates, and when. It is true if the seeds meet the goal."""

    is_target_set: bool
    """Whether every node ends up active, deadline or not."""
    meets_goal: bool
    cost: float
    value: float
    total_value: float
    nodes: int
    size: int
    """The number of distinct seeds."""
    active: float
    """The nodes that are active by the deadline, seeds included. With chance, this and `value` are means."""
    rounds: int
    """The last round in which a node turned active."""
    estimate: Estimate | None = None
    """With chance, the value that is reached over the scenarios."""
    _process: _native.Activation = field(repr=False, compare=False)
    _labels: NativeLabels = field(repr=False, compare=False)
    _source: TableSource = field(repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.meets_goal

    def table(self) -> dict[str, list[Any]]:
        """A row for each node, as for `Solution.table`."""
        return self._source.table()

    def inactive(self) -> list[Any]:
        """The labels of the nodes that never turn active, by falling degree."""
        return self._labels.of(words(self._process.inactive()), Call())

    def activation_rounds(self) -> dict[Any, int]:
        """The round in which each active node turned active. The seeds have round 0."""
        nodes, rounds = map(words, self._process.order())
        return dict(zip(self._labels.of(nodes, Call()), rounds.tolist(), strict=True))

    def chances(self) -> dict[Any, float]:
        """For each node, the share of the scenarios in which it is active by the deadline."""
        labels = self._labels.of(np.arange(self.nodes, dtype=np.uint32), Call())
        return dict(zip(labels, self._process.chances(), strict=True))
