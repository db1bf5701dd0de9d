"""One column of endpoints, from any library, as a NumPy array, with no Python loop over its rows."""

from __future__ import annotations

import itertools
import sys
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

BLOCK = 1 << 16
"""Rows that are handled at once: few enough to stay in cache, and to answer Ctrl-C between."""


class Column(NamedTuple):
    """Integers that are the labels themselves, or positions in `labels`."""

    values: NDArray[Any]
    labels: list[Any] | None = None


class Numbering:
    """Numbers labels in the order in which they first appear."""

    def __init__(self) -> None:
        self._index: dict[Any, int] = defaultdict(itertools.count().__next__)

    def encode(self, labels: Sequence[Any]) -> NDArray[np.uint32]:
        codes = np.empty(len(labels), np.uint32)
        for start in range(0, len(labels), BLOCK):
            block = labels[start : start + BLOCK]
            codes[start : start + BLOCK] = np.fromiter(map(self._index.__getitem__, block), np.uint32)
        return codes

    def labels(self) -> list[Any]:
        return list(self._index)


def from_objects(objects: Sequence[Any], name: str) -> Column:
    numbering = Numbering()
    codes = numbering.encode(objects)
    labels = numbering.labels()
    if not set(map(type, labels)) <= {int, str}:
        _refuse_missing(np.fromiter(map(_is_missing, labels), bool)[codes], name)
    return Column(codes, labels)


def from_numpy(array: NDArray[Any], name: str) -> Column:
    if np.ma.isMaskedArray(array):
        _refuse_missing(np.ma.getmaskarray(array), name)
    array = np.asarray(array)
    kind = array.dtype.kind
    if kind in "iu":
        return Column(array)
    if kind == "f":
        return Column(_whole_numbers(array, name))
    if kind in "bc":
        raise ValueError(f"{name} holds {array.dtype} values, which are no labels; choose other `columns`")
    if kind in "mM":
        _refuse_missing(np.isnat(array), name)
        times, codes = np.unique(array, return_inverse=True)
        return Column(codes, list(times))
    return from_objects(array.tolist(), name)


def from_pandas(series: Any, name: str) -> Column:
    _refuse_missing(series.isna().to_numpy(), name)
    if series.dtype.kind in "iufbc":
        return from_numpy(series.to_numpy(), name)
    codes, labels = series.factorize()
    return Column(codes, labels.tolist())


def from_polars(series: Any, name: str) -> Column:
    polars = sys.modules["polars"]
    if series.null_count():
        _refuse_missing(series.is_null().to_numpy(), name)
    dtype = series.dtype
    if dtype in (polars.String, polars.Categorical, polars.Enum):
        text = series.cast(polars.String)
        labels = text.unique(maintain_order=True)
        return Column(text.cast(polars.Enum(labels)).to_physical().to_numpy(), labels.to_list())
    # NumPy has no 128-bit integers.
    if (dtype.is_integer() and "128" not in str(dtype)) or dtype.is_float() or dtype == polars.Boolean:
        return from_numpy(series.to_numpy(), name)
    return from_objects(series.to_list(), name)


def from_arrow(column: Any, name: str) -> Column:
    arrow = sys.modules["pyarrow"]
    types = arrow.types
    if types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if column.null_count:
        _refuse_missing(column.is_null().to_numpy(), name)
    if types.is_integer(column.type) or types.is_floating(column.type) or types.is_boolean(column.type):
        return from_numpy(column.to_numpy(), name)
    if str(column.type) in ("string", "large_string", "string_view"):
        encoded = column.cast(arrow.large_string()).combine_chunks().dictionary_encode()
        return Column(encoded.indices.to_numpy(), encoded.dictionary.to_pylist())
    return from_objects(column.to_pylist(), name)


def _whole_numbers(array: NDArray[Any], name: str) -> NDArray[np.int64]:
    """Floats are labels only where they are whole, and small enough to have lost no digits."""
    _refuse_missing(np.isnan(array), name)
    limit = 2.0 ** min(np.finfo(array.dtype).nmant + 1, 63)
    wrong = (array != np.floor(array)) | (np.abs(array) >= limit)
    if wrong.any():
        row = int(wrong.argmax())
        raise ValueError(
            f"{name}, row {row}: {array[row]} is not a whole number that {array.dtype} holds exactly; "
            "give labels as integers or strings, or choose other `columns`"
        )
    return array.astype(np.int64)


def _is_missing(label: Any) -> bool:
    return label is None or type(label).__name__ == "NAType" or bool(label != label)


def _refuse_missing(missing: NDArray[np.bool_], name: str) -> None:
    if missing.any():
        raise ValueError(
            f"{name}, row {missing.argmax()}: the label is missing; drop such rows, or fill them in"
        )
