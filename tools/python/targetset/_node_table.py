"""The table of nodes that a result can give, and what it keeps for that."""

from __future__ import annotations

import threading
import weakref
from collections import deque
from dataclasses import dataclass
from typing import Any

from . import _native
from ._call import Call
from ._labels import NativeLabels, OwnLabels, words

_MOST_KEPT = 64
"""Solutions that keep their problem. Each holds a file open, of which a process has only so many."""


@dataclass
class TableSource:
    """A problem with a set of seeds."""

    problem: _native.Problem
    labels: NativeLabels
    seeds: bytes
    seed: int

    def table(self) -> dict[str, list[Any]]:
        call = Call()
        nodes, columns = call.run(lambda context: self.problem.table(self.seeds, self.seed, context))
        labels = self.labels.of(words(nodes), call)
        # A file has no types, so its label 7 beside "ann" is text too, as in the caller's own frame.
        if not isinstance(self.labels, OwnLabels) and str in set(map(type, labels)):
            labels = list(map(str, labels))
        return {"node": labels, **columns}


class HeldSource:
    """Holds a source until too many newer ones are held."""

    _lock = threading.Lock()
    _held: deque[weakref.ref[HeldSource]] = deque()  # noqa: RUF012

    def __init__(self, source: TableSource | None = None) -> None:
        self.source = source
        if source is None:
            return
        with self._lock:
            alive = [held for held in self._held if held() is not None]
            self._held.clear()
            self._held.extend([*alive, weakref.ref(self)])
            if len(self._held) > _MOST_KEPT and (oldest := self._held.popleft()()):
                oldest.source = None

    def __reduce__(self) -> tuple[type[HeldSource], tuple[()]]:
        """A pickle has no source, since an open file cannot travel."""
        return HeldSource, ()

    def __deepcopy__(self, memo: dict[int, Any]) -> HeldSource:
        return self
