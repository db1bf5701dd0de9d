"""Several algorithms under several thresholds, budgets, covers or deadlines."""

from __future__ import annotations

import operator
import os
import statistics
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from . import _api, _native
from ._call import PATH_TYPES, warn
from ._comparison import Comparison, Row
from ._graph import Graph
from ._problem import Threshold, attribute_values
from ._results import Solution

_USUAL = ["auto", "tss", "mts", "greedy", "tip-decomp", "virads"]
_SEARCHES = ("auto", "exact")
_AXES = ("budget", "cover", "within")
_RESOURCES = ("memory", "threads", "tmp_dir", "progress")
_CHANCE = ("model", "accept", "transmit")


def compare(
    graph: Any,
    threshold: Threshold | list[Threshold] | None = None,
    *,
    algorithm: str | Iterable[str] | None = None,
    runs: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    **options: Any,
) -> Comparison:
    """Runs several algorithms, and gives a table and a chart that a notebook shows.

    Args:
        graph, options: As for `solve`. One of `budget`, `cover` and `within` may be a list, a range or text
            such as "0..500". The result is then that curve, beside the seeds of highest degree.
        threshold: As for `solve`, or a list of rules, or text such as "const:1..10,majority". The default is
            "const:1..10", or for a curve or a `model` that of `solve`.
        algorithm: One or more names. By default, those of "auto", "tss", "mts", "greedy", "tip-decomp"
            and "virads" that suit the problem.
        runs: Repeats what is random with so many seeds, for a mean and a standard deviation.
        time_limit: Seconds after which each run of "exact" gives its best set, unproven.
        seed: The first seed of "auto", of "random" and of the scenarios.
    """
    if runs is not None and operator.index(runs) < 1:
        raise ValueError(f"`runs` is {runs}; give 1 or more")
    axis, points = _take_curve(options)
    if threshold is None and options.get("model") is not None:
        threshold = _native.Problem.rule_of(options["model"])
    elif threshold is None:
        threshold = "majority" if axis else "const:1..10"
    thresholds = _thresholds(threshold)
    if axis and len(thresholds) > 1:
        raise ValueError(f"a curve has one threshold; give `threshold` one rule, or `{axis}` one value")
    has_chance = any(options.get(name) is not None for name in _CHANCE)
    algorithms = _algorithms(algorithm, axis, has_chance)
    if time_limit is not None and "exact" not in algorithms:
        raise ValueError('`time_limit` applies only to "exact"; add that to `algorithm`, or leave it out')

    reading = {name: options.pop(name) for name in _api.Options.__annotations__ if name in options}
    options |= {name: reading[name] for name in _RESOURCES if name in reading}
    opened = _api.open(graph, **reading)
    options = _with_attributes(graph, opened, options)
    rows: list[Row] = []
    refusals: dict[str, Exception] = {}
    for rule in thresholds:
        values = attribute_values(graph, opened._labels, rule, is_threshold=True)
        for name in algorithms:
            extra = {"time_limit": time_limit} if name == "exact" else {}
            try:
                repeats = [
                    list(_along(opened, drawn, name, axis, points, {**options, **extra, "seed": own_seed}))
                    for drawn, own_seed in _repeats(values, name, has_chance, runs or 1, seed)
                ]
            except (ValueError, MemoryError) as error:
                if algorithm is not None or name == "auto":
                    raise
                refusals[name] = error
                continue
            for point, solutions in zip(points, zip(*repeats, strict=True), strict=True):
                rows.append(
                    _row(rule, name, point, solutions, options.get("budget") is not None or axis == "budget")
                )
    for name, refusal in refusals.items():
        warn(f"{name} is left out: {refusal}")
    title = os.path.basename(os.fsdecode(graph)) if isinstance(graph, PATH_TYPES) else None
    return Comparison(rows, axis, runs, title or f"Graph of {opened.nodes:,} nodes", options)


def _take_curve(options: dict[str, Any]) -> tuple[str | None, list[Any]]:
    """Takes the one goal that has several values out of `options`. Each point's set meets the next's goal."""
    axis, points = None, [None]
    for name in _AXES:
        given = options.get(name)
        if isinstance(given, str):
            given = [int(text) if text.isdecimal() else text for text in _native.expand_amounts(given)]
        if not isinstance(given, Iterable):
            continue
        values = sorted(set(given), key=lambda value: Fraction(str(value)), reverse=name == "cover")
        if not values:
            raise ValueError(f"`{name}` is empty; give at least one value")
        if len(values) == 1:
            options[name] = values[0]
        elif axis:
            raise ValueError(
                "only one of `budget`, `cover` and `within` can vary; give the others one value each"
            )
        else:
            axis, points = name, values
            del options[name]
    return axis, points


def _thresholds(given: Any) -> list[Any]:
    if isinstance(given, str):
        return [*_native.expand_rules(given)]
    # A list of numbers is one threshold for each node, as in `solve`.
    if isinstance(given, list | tuple) and given and all(isinstance(rule, str) for rule in given):
        return [rule for text in given for rule in _native.expand_rules(text)]
    return [given]


def _algorithms(given: str | Iterable[str] | None, axis: str | None, has_chance: bool) -> list[str]:
    if given is None:
        given = ["auto"] if axis or has_chance else _USUAL
    names = [name.strip().lower() for name in (given.split(",") if isinstance(given, str) else given)]
    if not names:
        raise ValueError("`algorithm` is empty; name at least one, or leave it out")
    return list(dict.fromkeys([*names, "highest-degree"] if axis else names))


def _with_attributes(source: Any, opened: Graph, options: dict[str, Any]) -> dict[str, Any]:
    """The open graph has no attributes, so those that are named are read from `source` now."""
    named = [name for name in ("costs", "values", "accept") if name in options]
    return options | {name: attribute_values(source, opened._labels, options[name]) for name in named}


def _repeats(
    threshold: Any, algorithm: str, has_chance: bool, runs: int, seed: int
) -> Iterator[tuple[Any, int]]:
    """The threshold and the seed of each run. What would come out the same runs once."""
    family, _, value = threshold.partition(":") if isinstance(threshold, str) else ("", "", "")
    is_random = has_chance or family in ("random", "uniform", "shares") or algorithm in ("auto", "random")
    for repeat in range(runs if is_random else 1):
        is_redrawn = family == "random" and value.isdecimal()
        yield f"random:{int(value) + repeat}" if is_redrawn else threshold, (seed + repeat) % 2**64


def _along(
    graph: Graph, threshold: Any, algorithm: str, axis: str | None, points: list[Any], options: dict[str, Any]
) -> Iterator[Solution]:
    """A search starts each point from the set of the last, so that its curve never turns back."""
    start = None
    for point in points:
        goal = {axis: point} if axis else {}
        solution = _api.solve(graph, threshold, algorithm=algorithm, start=start, **goal, **options)
        start = solution if algorithm in _SEARCHES else None
        yield solution


def _row(
    threshold: Any, algorithm: str, point: Any, solutions: tuple[Solution, ...], has_budget: bool
) -> Row:
    def mean(name: str) -> float:
        return statistics.fmean(getattr(solution, name) for solution in solutions)

    measures = [solution.value if has_budget else solution.cost for solution in solutions]
    is_plain = isinstance(threshold, str | int | float)
    return Row(
        threshold=str(threshold) if is_plain else "by node",
        algorithm=algorithm,
        point=None if point is None else float(Fraction(str(point))),
        size=mean("size"),
        cost=mean("cost"),
        active=mean("active"),
        value=mean("value"),
        optimal=all(solution.optimal for solution in solutions),
        seconds=mean("solve_seconds"),
        runs=len(solutions),
        mean=statistics.fmean(measures),
        deviation=statistics.stdev(measures) if len(measures) > 1 else 0.0,
    )
