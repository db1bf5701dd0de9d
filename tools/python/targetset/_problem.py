"""Thresholds, costs, values and seeds, from the caller's forms to nodes."""

from __future__ import annotations

import numbers
import operator
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._call import PATH_TYPES, AnyPath, Call
from ._edges import to_list
from ._labels import NativeLabels, Nodes
from ._results import Solution
from ._weights import as_array, encoded

Number = float | Decimal | Fraction
Threshold = str | Number | Mapping[Any, Number] | ArrayLike
Amounts = str | Mapping[Any, Number] | ArrayLike
Seeds = Solution | AnyPath | Iterable[Any]


@dataclass(kw_only=True)
class Goal:
    """The keywords that say what seeds cost, whom they must reach, and how soon."""

    costs: Amounts | None = None
    values: Amounts | None = None
    default_cost: Number | None = None
    default_value: Number | None = None
    include: Seeds | None = None
    exclude: Seeds | None = None
    within: int | None = None
    cover: Number | str | None = None
    budget: Number | str | None = None


def pose(
    source: Any, labels: NativeLabels, threshold: Threshold, default: str | None, goal: Goal, call: Call
) -> _native.Problem:
    """`source` is the graph as the caller gave it, which may have node attributes."""
    problem = _with_thresholds(labels, threshold, default, call)
    columns = (
        _column(source, labels, "cost", goal.costs, goal.default_cost, call),
        _column(source, labels, "value", goal.values, goal.default_value, call),
    )
    roles = (
        b"" if goal.include is None else seed_nodes(labels, goal.include, "`include`", call),
        b"" if goal.exclude is None else seed_nodes(labels, goal.exclude, "`exclude`", call),
    )
    if goal.within is not None and operator.index(goal.within) < 0:
        raise ValueError(f"`within` is {goal.within}; give a number of rounds from 0")
    within = None if goal.within is None else min(operator.index(goal.within), 2**32 - 1)
    aims = (within, None if goal.cover is None else str(goal.cover), _text(goal.budget))
    return call.run(lambda context: problem.with_goal(columns, roles, aims, context))


def _text(amount: Any) -> str | None:
    if isinstance(amount, Fraction):
        amount = Decimal(amount.numerator) / amount.denominator
    return None if amount is None else str(amount)


def _with_thresholds(
    labels: NativeLabels, threshold: Threshold, default: str | None, call: Call
) -> _native.Problem:
    graph = labels.graph
    if isinstance(threshold, numbers.Real | Decimal) and not isinstance(threshold, bool):
        if not graph.weighted and threshold != int(threshold):
            raise ValueError(
                f"`threshold` is {threshold}; give a whole number of neighbours, "
                f'or for a share of them a rule such as "fraction:0.3"'
            )
        threshold = f"const:{_text(threshold)}"
    if isinstance(threshold, str):
        rule = threshold
        if rule.strip().lower().startswith("file:"):
            require_spelling(labels, "give the thresholds as a mapping")
        return call.run(lambda context: _native.Problem.from_text(graph, rule, default, context))
    values, unset = _by_node(labels, "threshold", threshold, "default_threshold", default is not None, call)
    if not graph.weighted and (wrong := values.astype(np.float64) % 1 != 0).any():
        raise ValueError(
            f"`threshold` holds {values[wrong.argmax()]:g}; give whole numbers of neighbours from 0, "
            'or for a share of them a rule such as "fraction:0.3"'
        )
    return call.run(
        lambda context: _native.Problem.from_values(graph, encoded(values), unset.tobytes(), default, context)
    )


def _column(
    source: Any, labels: NativeLabels, name: str, given: Any, default: Any, call: Call
) -> tuple[str, str | None] | tuple[str, bytes]:
    """A rule and its default, or one amount for each node."""
    given = "unit" if given is None else given
    if isinstance(given, str):
        if given.startswith("file:"):
            require_spelling(labels, f"give the {name}s as a mapping")
        attribute = (
            None if given == "unit" or given.startswith("file:") else _attribute(source, labels, given, call)
        )
        if attribute is None:
            return given, _text(default)
        given = attribute
    values, unset = _by_node(labels, f"{name}s", given, f"default_{name}", default is not None, call)
    if len(unset):
        values = values.astype(str).astype(object)
        values[unset] = _text(default)
    return encoded(values)


def _attribute(source: Any, labels: NativeLabels, name: str, call: Call) -> dict[Any, Any] | None:
    """The values of a node attribute of a NetworkX or igraph graph, if any node has it."""
    if hasattr(source, "vs") and name in source.vs.attributes():
        pairs = zip(labels.of(labels.order(call), call), source.vs[name], strict=True)
    elif hasattr(source, "adj") and hasattr(source, "nodes"):
        pairs = source.nodes(data=name)
    else:
        return None
    return {label: value for label, value in pairs if value is not None} or None


def _by_node(
    labels: NativeLabels, name: str, given: Any, default_name: str, has_default: bool, call: Call
) -> tuple[NDArray[Any], Nodes]:
    """The numbers of a mapping or an array in node order, and the nodes that a mapping leaves out."""
    count = labels.graph.nodes
    # A pandas series is a mapping from its index.
    if hasattr(given, "keys") and hasattr(given, "items"):
        keys = to_list(given.keys())
        nodes = labels.find(keys, f"`{name}`", call)
        amounts = _numbers(name, list(given.values()) if isinstance(given, Mapping) else given)
    else:
        keys, nodes, amounts = [], labels.order(call), _numbers(name, given)
        noun = name if name.endswith("s") else f"{name}s"
        if has_default:
            raise ValueError(f"`{default_name}` does not apply to an array of {noun}; leave it out")
        if len(amounts) != count:
            raise ValueError(
                f"{len(amounts)} {noun} were given for {count} nodes; give one for each of "
                "`Graph.labels()`, and pass `nodes` to keep nodes that have no edge"
            )
    values, is_unset = np.zeros(count, amounts.dtype), np.ones(count, bool)
    values[nodes], is_unset[nodes] = amounts, False
    if (differs := values[nodes] != amounts).any():
        raise ValueError(f"`{name}` has two values for {keys[differs.argmax()]!r}; give one")
    unset = np.flatnonzero(is_unset).astype(np.uint32)
    if len(unset) and not has_default:
        raise ValueError(
            f"`{name}` has no value for {labels.of(unset[:1], call)[0]!r} ({len(unset)} such in all); "
            f"add them, or pass `{default_name}`"
        )
    return values, unset


def _numbers(name: str, given: Any) -> NDArray[Any]:
    """An array of `uint64`, `float32`, `float64` or `Decimal`, all from 0."""
    if np.ndim(given) != 1 or np.asarray(given).dtype.kind not in "iufO":
        raise TypeError(
            f'`{name}` must be a rule such as "const:2" for a threshold or "file:PATH", '
            "a mapping from labels to numbers, or a one-dimensional array of numbers"
        )
    array = as_array(given)
    floats = array.astype(np.float64)
    if name == "threshold" and np.isposinf(floats).any():
        # Every threshold above the degree means the same.
        array = floats = np.minimum(floats, 2.0**63)
    if (wrong := ~(floats >= 0) | np.isinf(floats)).any():
        raise ValueError(f"`{name}` holds {floats[wrong.argmax()]:g}; give numbers from 0")
    return array.astype(np.uint64) if array.dtype.kind == "i" or not len(array) else array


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
