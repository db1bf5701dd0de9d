"""Thresholds, costs, values and chances, from the caller's forms to nodes."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._call import Call, warn
from ._edges import to_list
from ._labels import NativeLabels, Nodes, require_spelling
from ._seeds import Seeds, seed_nodes
from ._weights import as_array, encoded

Number = float | Decimal | Fraction
Amounts = str | Mapping[Any, Number] | ArrayLike


@dataclass(frozen=True)
class Shares:
    """Thresholds as the share of its neighbours that each node needs.

    Each end is a mapping, a series, an array, or the name of a NetworkX or igraph node attribute.
    Without `high` the shares are certain. With it, each is drawn from its range in each scenario.
    """

    low: Amounts
    high: Amounts | None = None


Threshold = Amounts | Number | Shares


@dataclass(kw_only=True)
class Goal:
    """The keywords that say what seeds cost, whom they must reach, how soon, and what is uncertain."""

    costs: Amounts | None = None
    values: Amounts | None = None
    default_cost: Number | None = None
    default_value: Number | None = None
    include: Seeds | None = None
    exclude: Seeds | None = None
    within: int | None = None
    cover: Number | str | None = None
    budget: Number | str | None = None
    model: str | None = None
    accept: Amounts | Number | None = None
    default_accept: Number | None = None
    transmit: Number | str | None = None
    spontaneous: bool | None = None
    scenarios: int | None = None


def pose(
    source: Any,
    labels: NativeLabels,
    threshold: Threshold | None,
    default: str | None,
    goal: Goal,
    call: Call,
) -> _native.Problem:
    """`source` is the graph as the caller gave it, which may have node attributes."""
    if threshold is None:
        threshold = "majority" if goal.model is None else _native.Problem.rule_of(goal.model)
    counts_edges = str(goal.transmit).strip().lower() == "weights"
    counted = labels.graph.unweighted() if counts_edges else labels.graph
    if isinstance(threshold, Shares):
        problem = _with_shares(source, labels, counted, threshold, default, call)
    else:
        problem = _with_thresholds(source, labels, counted, threshold, default, call)
    problem = _with_chance(source, labels, problem, goal, call)
    columns = (
        _column(source, labels, ("costs", "default_cost"), goal.costs, goal.default_cost, call),
        _column(source, labels, ("values", "default_value"), goal.values, goal.default_value, call),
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


def _with_chance(
    source: Any, labels: NativeLabels, problem: _native.Problem, goal: Goal, call: Call
) -> _native.Problem:
    accept: tuple[str, str | bytes | None] | None = None
    if isinstance(goal.accept, numbers.Real | Decimal):
        accept = str(goal.accept), _text(goal.default_accept)
    elif goal.accept is not None:
        accept = _column(source, labels, ("accept", "default_accept"), goal.accept, goal.default_accept, call)
    elif goal.default_accept is not None:
        raise ValueError(
            "`default_accept` fills the gaps in `accept`, and there is none; pass it as `accept`"
        )
    if goal.scenarios is not None and not 2 <= operator.index(goal.scenarios) < 2**32:
        raise ValueError(f"`scenarios` is {goal.scenarios}; give a whole number from 2")
    spontaneous: Any = goal.spontaneous
    spontaneous = {"yes": True, "no": False}.get(spontaneous, spontaneous)
    rules = (goal.model, None if goal.transmit is None else str(goal.transmit))
    settings = (spontaneous, goal.scenarios)
    return call.run(lambda context: problem.with_chance(labels.graph, rules, accept, settings, context))


def _with_shares(
    source: Any, labels: NativeLabels, graph: _native.Graph, shares: Shares, default: str | None, call: Call
) -> _native.Problem:
    def by_node(given: Any) -> tuple[NDArray[Any], Nodes]:
        attribute = _attribute(source, labels, given, call) if isinstance(given, str) else None
        return _by_node(labels, "share", attribute or given, "default_threshold", default is not None, call)

    lows, unset = by_node(shares.low)
    highs, unset_highs = (lows, unset) if shares.high is None else by_node(shares.high)
    if not np.array_equal(unset, unset_highs):
        raise ValueError("some nodes have only one of `low` and `high`; give both for each")
    ends = encoded(lows), encoded(highs)
    return call.run(
        lambda context: _native.Problem.from_values(graph, *ends, unset.tobytes(), default, context)
    )


def _with_thresholds(
    source: Any,
    labels: NativeLabels,
    graph: _native.Graph,
    threshold: Amounts | Number,
    default: str | None,
    call: Call,
) -> _native.Problem:
    if isinstance(threshold, numbers.Real | Decimal) and not isinstance(threshold, bool):
        if not graph.weighted and threshold != int(threshold):
            raise ValueError(
                f"`threshold` is {threshold}; give a whole number of neighbours, "
                f'or for a share of them a rule such as "fraction:0.3"'
            )
        if 0 < float(threshold) < 1:
            warn(
                f'`threshold={threshold}` means a total weight of {threshold}; say "const:{threshold}" to '
                f'confirm that, or "fraction:{threshold}" for that share of each node\'s weight'
            )
        threshold = f"const:{_text(threshold)}"
    if isinstance(threshold, str):
        rule = threshold
        if rule.strip().lower().startswith(("file:", "shares:")):
            require_spelling(labels, "give the thresholds as a mapping")
        try:
            return call.run(lambda context: _native.Problem.from_text(graph, rule, default, context))
        except ValueError:
            # A rule goes before an attribute of the same name, such as "degree".
            if (attribute := _attribute(source, labels, rule, call)) is None:
                raise
            threshold = attribute
    values, unset = _by_node(labels, "threshold", threshold, "default_threshold", default is not None, call)
    if not graph.weighted and (wrong := values.astype(np.float64) % 1 != 0).any():
        raise ValueError(
            f"`threshold` holds {values[wrong.argmax()]:g}; give whole numbers of neighbours from 0, "
            'or for shares of them `targetset.Shares(...)` or a rule such as "fraction:0.3"'
        )
    return call.run(
        lambda context: _native.Problem.from_values(
            graph, encoded(values), None, unset.tobytes(), default, context
        )
    )


def _column(
    source: Any, labels: NativeLabels, names: tuple[str, str], given: Any, default: Any, call: Call
) -> tuple[str, str | None] | tuple[str, bytes]:
    """A rule and its default, or one amount for each node. `names` are the keywords of the two."""
    name, default_name = names
    given = "unit" if given is None else given
    if isinstance(given, str):
        if given.startswith("file:"):
            require_spelling(labels, f"give `{name}` as a mapping")
        attribute = (
            None if given == "unit" or given.startswith("file:") else _attribute(source, labels, given, call)
        )
        if attribute is None:
            return given, _text(default)
        given = attribute
    values, unset = _by_node(labels, name, given, default_name, default is not None, call)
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


def attribute_values(source: Any, labels: NativeLabels, given: Any, is_threshold: bool = False) -> Any:
    """The node attribute of `source` that `given` names, as `pose` would read it, or else `given`."""
    rules = ("majority", "degree") if is_threshold else ("unit",)
    if not isinstance(given, str) or given in rules:
        return given
    return _attribute(source, labels, given, Call()) or given
