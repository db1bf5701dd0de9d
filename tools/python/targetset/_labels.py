"""The ways between a graph's nodes and the labels that the caller knows them by.

The native graph knows only integers and text, and takes 7 and "7" for one label. That serves files
and arrays of integers. For any other graph, `OwnLabels` keeps the caller's objects beside it.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._call import Call, warn

Nodes = NDArray[np.uint32]
ABSENT = 2**32 - 1
"""No node has this number."""

_LONGEST_TEXT = 2**16 // 4
"""Characters that fit a native label in any script."""


def words(data: bytes) -> NDArray[np.uint32]:
    return np.frombuffer(data, np.uint32)


class NativeLabels:
    """The labels that the native graph holds."""

    spelled = True
    """Whether the native labels spell the caller's, so that files can name the nodes."""

    def __init__(self, graph: _native.Graph) -> None:
        self.graph = graph

    def of(self, nodes: Nodes, call: Call) -> list[Any]:
        return call.run(lambda context: self.graph.labels(nodes.tobytes(), context))

    def has_booleans(self) -> bool:
        """Whether `True` or `False` is a label."""
        return False

    def order(self, call: Call) -> Nodes:
        """All nodes, in the order of an array of thresholds."""
        return words(call.run(self.graph.by_label))

    def find(self, labels: list[Any], what: str, call: Call, skips_absent: bool = False) -> Nodes:
        """The node of each label. `what` names the labels in an error."""
        nodes = self._look_up(labels, call)
        absent = np.flatnonzero(nodes == ABSENT)
        if len(absent) and skips_absent:
            examples = ", ".join(repr(labels[at]) for at in absent[:3])
            warn(
                f"{what}: skipped {len(absent)} of its seeds that the graph does not have, such as {examples}"
            )
            return np.delete(nodes, absent)
        if len(absent):
            raise ValueError(
                f"{what}: {labels[absent[0]]!r} is not a node of the graph ({len(absent)} such in all); "
                "check its type, or add it with `nodes`"
            )
        return nodes

    def _look_up(self, labels: Sequence[Any], call: Call) -> Nodes:
        if set(map(type, labels)) <= {int, str}:
            return words(call.run(lambda context: self.graph.find(labels, context)))
        plain = [_plain(label) for label in labels]
        nodes = np.full(len(plain), ABSENT, np.uint32)
        nodes[[label is not None for label in plain]] = self._look_up(
            [x for x in plain if x is not None], call
        )
        return nodes


class OwnLabels(NativeLabels):
    """The caller's objects. The native labels are their spellings, or else their positions."""

    def __init__(
        self, graph: _native.Graph, objects: list[Any], spelled: bool, ordered: bool, call: Call
    ) -> None:
        super().__init__(graph)
        self.spelled = spelled
        self._objects = objects
        self._ordered = ordered
        names = objects if spelled else range(len(objects))
        self._nodes = words(call.run(lambda context: graph.find(names, context)))
        self._positions = np.empty_like(self._nodes)
        self._positions[self._nodes] = np.arange(len(objects))

    def of(self, nodes: Nodes, call: Call) -> list[Any]:
        return list(map(self._objects.__getitem__, self._positions[nodes].tolist()))

    def has_booleans(self) -> bool:
        return any(isinstance(label, bool | np.bool_) for label in self._objects)

    def order(self, call: Call) -> Nodes:
        if not self._ordered:
            keys = [(isinstance(label, str), label) for label in self._objects]
            with suppress(TypeError):
                return self._nodes[sorted(range(len(keys)), key=keys.__getitem__)]
        return self._nodes

    @cached_property
    def _index(self) -> dict[Any, int]:
        return dict(zip(self._objects, self._nodes.tolist(), strict=True))

    def _look_up(self, labels: Sequence[Any], call: Call) -> Nodes:
        # True equals 1, so a mask would pass for the labels 0 and 1.
        if self.spelled and bool in set(map(type, labels)):
            labels = [None if isinstance(label, bool) else label for label in labels]
        return np.fromiter(map(self._index.get, labels, itertools.repeat(ABSENT)), np.uint32)


def can_spell(objects: list[Any]) -> bool:
    """Whether each object has a native label of its own that a file could also spell."""
    kinds = set(map(type, objects))
    texts = kinds & {str, np.str_}
    if not all(kind is int or issubclass(kind, np.integer) for kind in kinds - texts):
        return False
    if not texts:
        return True
    spellings = set(map(str, objects))
    try:
        "".join(spellings).encode()
    except UnicodeEncodeError:
        return False
    return len(spellings) == len(objects) and max(map(len, spellings)) <= _LONGEST_TEXT


def _plain(label: Any) -> int | str | None:
    """The `int` or `str` that equals `label`, if there is one."""
    if isinstance(label, str):
        return str.__str__(label)
    whole = isinstance(label, float | np.floating) and float(label).is_integer()
    return (
        int(label) if whole or (isinstance(label, int | np.integer) and not isinstance(label, bool)) else None
    )


def require_spelling(labels: NativeLabels, remedy: str) -> None:
    if not labels.spelled:
        raise ValueError(
            f"a file can hold only labels that are integers or strings, each spelled its own way; {remedy}"
        )
