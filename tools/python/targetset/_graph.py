"""An open graph, and how each kind of source becomes one."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._call import PATH_TYPES, AnyPath, Call, warn
from ._columns import BLOCK
from ._edges import Edges, edges_of
from ._labels import NativeLabels, OwnLabels, can_spell, words
from ._results import Conversion
from ._tables import Columns
from ._weights import Weights, encoded


class Graph:
    """A simple graph with its labels, as `targetset.open` returns it.

    The edges are in a file and take little memory. Several threads can use one graph at once.
    """

    def __init__(self, labels: NativeLabels, conversion: Conversion | None) -> None:
        self._open: NativeLabels | None = labels
        self.nodes: int = labels.graph.nodes
        self.edges: int = labels.graph.edges
        self.directed: bool = labels.graph.directed
        self.weighted: bool = labels.graph.weighted
        extremes = labels.graph.weight_range
        self.weight_range = None if extremes is None else (Decimal(extremes[0]), Decimal(extremes[1]))
        """The least and the greatest weight, if the graph is weighted and has an edge."""
        self.max_degree: int = labels.graph.max_degree
        self.conversion = conversion
        """What was dropped and detected, unless the graph came from a `.tss` file."""

    def labels(self) -> list[Any]:
        """All labels, in the order that an array of thresholds follows.

        That is the graph's own order for NetworkX, igraph and SciPy, and otherwise ascending,
        numbers before strings.
        """
        call = Call()
        return self._labels.of(self._labels.order(call), call)

    def degrees(self) -> NDArray[np.int64]:
        """The degrees in the order of `labels()`; in-degrees if the graph is directed."""
        return words(self._labels.graph.degrees())[self._labels.order(Call())].astype(np.int64)

    def close(self) -> None:
        """Lets go of the graph's file now. Dropping the graph does the same."""
        self._open = None

    def __enter__(self) -> Graph:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        weighted = ", weighted=True" if self.weighted else ""
        return f"Graph(nodes={self.nodes}, edges={self.edges}, directed={self.directed}{weighted})"

    @property
    def _labels(self) -> NativeLabels:
        if self._open is None:
            raise ValueError("the graph is closed; open it again")
        return self._open


@dataclass(kw_only=True)
class Reading:
    """The options that say how to read a source."""

    directed: bool | None = None
    columns: Columns | None = None
    weights: Weights | None = None
    nodes: AnyPath | Iterable[Any] | None = None
    format: str | None = None
    header: bool | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    repeats: str | None = None
    labels: str | None = None

    def __post_init__(self) -> None:
        if isinstance(self.weights, bool):
            self.weights = "auto" if self.weights else None

    def allow_only(self, names: set[str], source: str) -> None:
        for option in fields(self):
            if option.name not in names and getattr(self, option.name) is not None:
                raise ValueError(f"`{option.name}` does not apply to {source}; leave it out")

    def for_files(self) -> _native.ReadOptions:
        if not (self.nodes is None or isinstance(self.nodes, PATH_TYPES)):
            raise TypeError("for a graph in files, `nodes` is the path of a list of nodes")
        columns = self.columns
        if not (columns is None or isinstance(columns, str)):
            # The reader counts positions from 1.
            columns = ",".join(column if isinstance(column, str) else str(column + 1) for column in columns)
        nodes = None if self.nodes is None else os.fsdecode(self.nodes)
        weights = self.weights
        if not (weights is None or isinstance(weights, str)):
            if isinstance(weights, Iterable):
                raise TypeError('for a graph in files, `weights` is a name, a position, "auto" or "count"')
            weights = str(operator.index(weights) + 1)
        return _native.ReadOptions(
            bool(self.directed),
            self.format,
            columns,
            self.header,
            self.delimiter,
            self.encoding,
            nodes,
            weights,
            self.sheet,
            self.repeats,
            self.labels,
        )


def source_files(source: Any) -> list[str] | None:
    """The paths, if `source` is one or more files that need converting."""
    if isinstance(source, PATH_TYPES):
        path = os.fsdecode(source)
        return None if _native.is_graph_file(path) else [path]
    if isinstance(source, list | tuple) and source and all(isinstance(item, PATH_TYPES) for item in source):
        return [os.fsdecode(path) for path in source]
    return None


def reported(report: dict[str, Any]) -> Conversion:
    conversion = Conversion(**report)
    for message in conversion.warnings:
        warn(message)
    return conversion


def load(source: Any, reading: Reading, call: Call) -> Graph:
    if paths := source_files(source):
        options = reading.for_files()
        native, report = call.run(lambda context: _native.Graph.read(paths, options, context))
        return Graph(NativeLabels(native), reported(report))
    if isinstance(source, (Graph, *PATH_TYPES)):
        reading.allow_only({"directed", "weights"}, "a graph that is already converted")
        graph = source if isinstance(source, Graph) else _open_file(os.fsdecode(source), call)
        if reading.directed is not None and bool(reading.directed) != graph.directed:
            raise ValueError(
                f"the graph was converted with `directed={graph.directed}`; "
                "leave `directed` out, or convert the source data again"
            )
        if reading.weights is not None:
            if not graph.weighted:
                raise ValueError(
                    "the graph was converted without `weights`; convert the source data again with them"
                )
            if not isinstance(reading.weights, str) or reading.weights != "auto":
                warn("the graph keeps the weights that it was converted with")
        return graph
    reading.allow_only({"directed", "columns", "weights", "nodes"}, "a graph in memory")
    if isinstance(reading.nodes, PATH_TYPES):
        raise TypeError("for a graph in memory, `nodes` is a collection of labels")
    edges = edges_of(source, reading.directed, reading.columns, reading.weights, reading.nodes)
    directed = bool(edges.directed if reading.directed is None else reading.directed)
    return _build(edges, directed, reading.weights is not None, call)


def _open_file(path: str, call: Call) -> Graph:
    return Graph(NativeLabels(call.run(lambda context: _native.Graph.open(path, context))), None)


def _build(edges: Edges, directed: bool, weighted: bool, call: Call) -> Graph:
    source, target, nodes, objects = edges.arrays()
    spelled = objects is not None and can_spell(objects)
    names: Sequence[Any] | NDArray[Any] = nodes
    if objects is not None:
        names = objects if spelled else range(len(objects))
        if not (spelled or edges.ordered):
            _warn_of_twins(objects)

    builder = _native.Builder(directed, weighted, call.context)
    for start in range(0, len(names), BLOCK):
        builder.add_nodes(names[start : start + BLOCK])
    directions = [(source, target, edges.weights)]
    back = slice(None) if edges.directed is False else edges.both_ways
    if directed and back is not None:
        directions.append(
            (target[back], source[back], None if edges.weights is None else edges.weights[back])
        )
    for tails, heads, weights in directions:
        for start in range(0, len(tails), BLOCK):
            rows = slice(start, start + BLOCK)
            pairs = np.empty((len(tails[rows]), 2), np.uint64)
            pairs[:, 0], pairs[:, 1] = tails[rows], heads[rows]
            builder.add_edges(pairs.tobytes(), spelled, None if weights is None else encoded(weights[rows]))
    native, report = call.run(lambda _: builder.build())
    if edges.has_weights and not weighted:
        report["detected"].append('weights ignored (`weights="auto"` uses them)')

    labels = (
        NativeLabels(native) if objects is None else OwnLabels(native, objects, spelled, edges.ordered, call)
    )
    return Graph(labels, reported(report))


def _warn_of_twins(objects: list[Any]) -> None:
    """Columns of different types are the usual cause of 7 beside "7", and split the graph in two."""
    texts = {label for label in objects if isinstance(label, str)}
    twin = next((label for label in objects if isinstance(label, int) and str(label) in texts), None)
    if twin is not None:
        warn(f"{twin} and '{twin}' are two nodes; if they are meant as one, give all labels one type")
