"""Rows of edges, from any library, and the choice of their columns."""

from __future__ import annotations

import importlib
import operator
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _columns
from ._call import warn
from ._columns import Column
from ._weights import Weights

Columns = str | Sequence[str | int]

_ENDPOINT_NAMES = [
    ("source", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("src", "dest"),
    ("from", "to"),
    ("u", "v"),
    ("node1", "node2"),
]

_INDEX_NAMES = ("", "index", "unnamed: 0", "row_nr")


def is_a(value: Any, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def with_edges_as_rows(graph: Any, columns: Columns | None, weights: Weights | None) -> Any:
    """Transposes an array or a tensor of shape (2, edges), as PyTorch Geometric has."""
    if is_a(graph, "torch", "Tensor"):
        graph = graph.detach().cpu().numpy()
    if not isinstance(graph, np.ndarray) or graph.ndim != 2 or len(graph) != 2 or columns is not None:
        return graph
    names_column = isinstance(weights, int) or (isinstance(weights, str) and weights != "count")
    if graph.shape[1] == 3 and graph.dtype.kind != "f" and not names_column:
        warn("the array of shape (2, 3) is read as three edges; pass `columns=(0, 1)` if it has two")
        return graph.T
    return graph.T if graph.shape[1] > 3 else graph


class Table(NamedTuple):
    names: Sequence[Any]
    column: Callable[[int], Any]
    """The column at a position, in its library's own form."""
    labels: Callable[[Any, str], Column]
    """Reads such a column as endpoints."""


def table_of(table: Any) -> Table:
    if isinstance(table, np.ndarray):
        if (fields := table.dtype.names) and table.ndim == 1:
            return Table(fields, lambda at: table[fields[at]], _columns.from_numpy)
        if table.ndim != 2 and table.size:
            raise ValueError(f"the array has shape {table.shape}; give one edge a row, in shape (edges, 2)")
        array = table if table.ndim == 2 else table.reshape(0, 2)
        array = np.asarray(array) if isinstance(array, np.matrix) else array
        return Table(range(array.shape[1]), lambda at: array[:, at], _columns.from_numpy)
    if is_a(table, "pandas", "DataFrame"):
        return Table(list(table.columns), lambda at: table.iloc[:, at], _columns.from_pandas)
    if is_a(table, "polars", "LazyFrame"):
        return table_of(table.collect())
    if is_a(table, "polars", "DataFrame"):
        return Table(table.columns, table.to_series, _columns.from_polars)
    if is_a(table, "pyarrow", "Table"):
        return Table(table.column_names, table.column, _columns.from_arrow)
    if hasattr(table, "__arrow_c_stream__") and not hasattr(table, "dtype"):
        return table_of(importlib.import_module("pyarrow").table(table))
    # A NetworkX edge view is a mapping whose keys are the edges; a dict is likelier an adjacency list.
    if isinstance(table, dict) or not isinstance(table, Iterable):
        raise TypeError(
            f"a {type(table).__name__} is not a graph; give a path, an array, frame or list of edges, "
            "a sparse matrix, or a NetworkX or igraph graph"
        )
    rows = list(table)
    kinds = set(map(type, rows))
    if any(issubclass(kind, str | bytes | Mapping) or not hasattr(kind, "__getitem__") for kind in kinds):
        raise TypeError("the edges are not all pairs; give each as a tuple or a list")
    widths = set(map(len, rows)) or {2}
    if len(widths) > 1:
        raise ValueError(f"the edges have {min(widths)} to {max(widths)} items; give each as a pair")
    return Table(
        range(widths.pop()), lambda at: list(map(operator.itemgetter(at), rows)), _columns.from_objects
    )


def folded_names(names: Sequence[Any]) -> list[str]:
    return [str(name).strip().lower() for name in names]


def _shown(names: Sequence[Any]) -> str:
    return ", ".join(map(repr, names[:8])) + (", ..." if len(names) > 8 else "")


def _position(names: Sequence[Any], column: str | int) -> int:
    if isinstance(column, str):
        found = [at for at, name in enumerate(names) if name == column]
        found = found or [at for at, name in enumerate(folded_names(names)) if name == column.lower()]
    else:
        found = [operator.index(column)] if 0 <= column < len(names) else []
    if len(found) != 1:
        raise ValueError(f"there is no single column {column!r}; the columns are {_shown(names)}")
    return found[0]


def weight_position(names: Sequence[Any], weights: Weights | None) -> int | None:
    """The position of the column that `weights` names, if it names one."""
    if not isinstance(weights, str):
        return None if weights is None or isinstance(weights, Iterable) else _position(names, weights)
    if weights != "auto":
        return None if weights == "count" else _position(names, weights)
    # As in the shell: the column named weight, or else the third of three, or else the only one like it.
    folded = folded_names(names)
    plain = [at for at, name in enumerate(folded) if name not in _INDEX_NAMES or len(names) == 3]
    is_endpoint = any(folded[plain[-1]] in pair and set(pair) <= set(folded) for pair in _ENDPOINT_NAMES)
    for found in (
        [at for at, name in enumerate(folded) if name.split(":")[0] in ("weight", "weights")],
        plain[2:] if not is_endpoint else [],
        [at for at, name in enumerate(folded) if "weight" in name],
    ):
        if len(found) == 1:
            return found[0]
    raise ValueError(f'no column is named weight; give `weights` one of {_shown(names)}, or "count"')


def endpoint_positions(names: Sequence[Any], columns: Columns | None, weight_at: int | None) -> list[int]:
    """The positions of the source and target columns."""
    if columns is None:
        folded = folded_names(names)
        known = [pair for pair in _ENDPOINT_NAMES if all(folded.count(name) == 1 for name in pair)]
        if len(known) == 1:
            return [folded.index(name) for name in known[0]]
        if len(others := [at for at in range(len(names)) if at != weight_at]) == 2:
            return others
        raise ValueError(
            f"it is not clear which two of the {len(names)} columns ({_shown(names)}) are the endpoints; "
            "pass `columns=(source, target)`, or give one edge a row in two columns"
        )
    chosen = [name.strip() for name in columns.split(",")] if isinstance(columns, str) else columns
    positions = [_position(names, column) for column in chosen]
    if len(positions) != 2 or positions[0] == positions[1]:
        raise ValueError("`columns` must name two different columns, as in `columns=(source, target)`")
    return positions
