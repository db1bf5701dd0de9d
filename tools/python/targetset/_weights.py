"""The weights of edges, from any library, in one of the forms that the builder takes."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np
from numpy.typing import NDArray

Weights = str | int | Iterable[Any]

_LIMIT = 2**62
_SIGNED = (
    "influence cannot be negative: in a signed network, remove the negative edges or drop their signs, "
    "or leave out `weights` to treat all edges alike"
)
_GIVE = "give every edge a number from 0, or choose other `weights`"


def checked(values: Any, place: Callable[[int], str]) -> NDArray[Any]:
    """An array of `uint64`, `float32`, `float64` or `Decimal`. `place` names a row in an error."""
    array = as_array(values)
    if array.ndim != 1:
        raise ValueError(f"the weights have shape {array.shape}; give one number for each edge")

    def refuse(wrong: Any, fault: str, remedy: str) -> None:
        if wrong.any():
            raise ValueError(f"{place(int(wrong.argmax()))}: the weight {fault}; {remedy}")

    refuse(array != array, "is missing or not a number", _GIVE)
    refuse(array < 0, "is negative", _SIGNED)
    refuse(array >= _LIMIT, "is too large", "scale all weights by one power of ten, to below 4e18")
    kind = array.dtype.kind
    if kind in "iu" or (kind == "f" and (array == np.floor(array)).all() and array.max(initial=0) < 2**24):
        return array.astype(np.uint64, copy=False)
    return array


def as_array(values: Any) -> NDArray[Any]:
    """What is missing or no number becomes NaN."""
    if np.ma.isMaskedArray(values):
        values = values.tolist() if np.ma.is_masked(values) else values.data
    if not hasattr(values, "__array__"):
        return _from_objects(list(values))
    array = np.asarray(values)
    if array.dtype.kind == "f":
        return array.astype(np.float32 if array.itemsize <= 4 else np.float64, copy=False)
    if array.dtype.kind in "iub":
        return array.astype(np.uint64 if array.dtype.kind == "u" else np.int64, copy=False)
    return _from_objects(list(array)) if array.ndim == 1 else array


def _from_objects(objects: list[Any]) -> NDArray[Any]:
    kinds = set(map(type, objects))
    if len(kinds) == 1 and issubclass(kinds.pop(), (int, float, np.integer, np.floating, np.bool_)):
        array = np.array(objects)
        if array.dtype.kind != "O":
            return as_array(array)
    return np.array([_decimal(value) for value in objects], object)


def _decimal(value: Any) -> Decimal:
    try:
        if hasattr(value, "denominator"):
            return Decimal(int(value.numerator)) / int(value.denominator)
        number = Decimal(str(value))
    except InvalidOperation:
        return Decimal("NaN")
    return Decimal("NaN") if number.is_nan() else number


def encoded(weights: NDArray[Any]) -> tuple[str, bytes]:
    """The name of the type, and the values."""
    if weights.dtype.kind == "O":
        return "text", " ".join(map(str, weights)).encode()
    return weights.dtype.name, weights.tobytes()
