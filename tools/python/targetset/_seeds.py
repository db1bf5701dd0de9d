"""Sets of nodes, from the caller's forms: a solution, a file, labels or a mask."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ._call import PATH_TYPES, AnyPath, Call, warn
from ._edges import to_list
from ._labels import NativeLabels, require_spelling
from ._results import Solution

Seeds = Solution | AnyPath | Iterable[Any]


def seed_nodes(labels: NativeLabels, seeds: Seeds, name: str, call: Call, is_start: bool = False) -> bytes:
    """`name` is the keyword. A start may have nodes that have left the graph."""
    if isinstance(seeds, PATH_TYPES):
        require_spelling(labels, "give the seeds as a list")
        path = os.fsdecode(seeds)
        return call.run(lambda context: labels.graph.read_seeds(path, is_start, context))
    listed = seeds.seeds if isinstance(seeds, Solution) else _unmasked(labels, seeds, name, call)
    return labels.find(listed, name, call, skips_absent=is_start).tobytes()


def _unmasked(labels: NativeLabels, given: Any, name: str, call: Call) -> list[Any]:
    """The labels that `given` lists, or those that it marks if it holds booleans."""
    count = labels.graph.nodes
    cells = list(given.values()) if isinstance(given, Mapping) else to_list(given)
    kinds = set(map(type, cells))
    if cells and kinds <= {bool, np.bool_} and not (len(cells) <= 2 and labels.has_booleans()):
        # A pandas series is a mapping from its index.
        keys = to_list(given.keys()) if hasattr(given, "keys") else labels.of(labels.order(call), call)
        if len(keys) != len(cells):
            raise ValueError(
                f"{name} is a mask of {len(cells)} booleans for {count} nodes; "
                "give one for each of `Graph.labels()`, or list the nodes"
            )
        return list(itertools.compress(keys, cells))
    is_numeric = all(issubclass(kind, int | float | np.number) for kind in kinds)
    if is_numeric and len(cells) > 2 and set(cells) <= {0, 1}:
        read_as = "each of its keys is listed" if isinstance(given, Mapping) else "they are read as labels"
        warn(f"{name} holds only 0 and 1, and {read_as}; for a mask, give booleans, as with `.astype(bool)`")
    return list(given) if isinstance(given, Mapping) else cells
