"""Thresholds and seeds, from the caller's forms to nodes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._call import PATH_TYPES, AnyPath, Call
from ._edges import to_list
from ._labels import NativeLabels
from ._results import Solution

Threshold = str | Mapping[Any, int] | ArrayLike
Seeds = Solution | AnyPath | Iterable[Any]

_UNSET = 2**32 - 1
"""Stands for the default rule's threshold."""


def pose(labels: NativeLabels, threshold: Threshold, default: str | None, call: Call) -> _native.Problem:
    graph = labels.graph
    if isinstance(threshold, str):
        if threshold.strip().lower().startswith("file:"):
            require_spelling(labels, "give the thresholds as a mapping")
        return call.run(lambda context: _native.Problem.from_text(graph, threshold, default, context))
    values = np.full(graph.nodes, _UNSET, np.uint32)
    # A pandas series is a mapping from its index.
    if hasattr(threshold, "keys") and hasattr(threshold, "items"):
        _fill_from_mapping(values, labels, threshold, default is not None, call)
    else:
        given = _whole_numbers(threshold)
        if default is not None:
            raise ValueError("`default_threshold` does not apply to an array of thresholds; leave it out")
        if len(given) != graph.nodes:
            raise ValueError(
                f"{len(given)} thresholds were given for {graph.nodes} nodes; give one for each of "
                "`Graph.labels()`, and pass `nodes` to keep nodes that have no edge"
            )
        values[labels.order(call)] = given
    return call.run(lambda context: _native.Problem.from_values(graph, values.tobytes(), default, context))


def _fill_from_mapping(
    values: NDArray[np.uint32], labels: NativeLabels, mapping: Any, has_default: bool, call: Call
) -> None:
    keys = to_list(mapping.keys())
    nodes = labels.find(keys, "`threshold`", call)
    given = _whole_numbers(list(mapping.values()) if isinstance(mapping, Mapping) else mapping)
    values[nodes] = given
    if (differs := values[nodes] != given).any():
        raise ValueError(f"`threshold` has two values for {keys[differs.argmax()]!r}; give one")
    missing = np.flatnonzero(values == _UNSET).astype(np.uint32)
    if len(missing) and not has_default:
        raise ValueError(
            f"`threshold` has no value for {labels.of(missing[:1], call)[0]!r} ({len(missing)} such in all); "
            "add them, or pass `default_threshold`"
        )


def _whole_numbers(thresholds: Any) -> NDArray[np.uint32]:
    array = np.asarray(thresholds)
    if array.ndim != 1 or array.dtype.kind not in "iufO":
        raise TypeError(
            '`threshold` must be a rule such as "majority", "const:2" or "fraction:0.3", '
            "a mapping from labels to numbers, or a one-dimensional array of numbers"
        )
    # Every value above the degree means the same, so the precision that a float loses does not matter.
    numbers = np.ma.filled(np.ma.asarray(thresholds).astype(np.float64), np.nan)
    wrong = ~(numbers >= 0) | (numbers != np.floor(numbers))
    if wrong.any():
        raise ValueError(
            f"`threshold` holds {numbers[wrong.argmax()]:g}; give whole numbers of neighbours from 0, "
            'or for a share of them a rule such as "fraction:0.3"'
        )
    return np.asarray(np.minimum(numbers, _UNSET - 1), np.uint32)


def seed_nodes(labels: NativeLabels, seeds: Seeds, name: str, call: Call) -> bytes:
    if isinstance(seeds, PATH_TYPES):
        require_spelling(labels, "give the seeds as a list")
        path = os.fsdecode(seeds)
        return call.run(lambda context: labels.graph.read_seeds(path, context))
    return labels.find(seeds.seeds if isinstance(seeds, Solution) else to_list(seeds), name, call).tobytes()


def require_spelling(labels: NativeLabels, remedy: str) -> None:
    if not labels.spelled:
        raise ValueError(
            f"a file can hold only labels that are integers or strings, each spelled its own way; {remedy}"
        )
