"""Runs native work on a thread of its own, so that the caller's thread can answer Ctrl-C."""

from __future__ import annotations

import errno
import operator
import os
import sys
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import TypeVar

from . import _native

T = TypeVar("T")
AnyPath = str | bytes | os.PathLike[str] | os.PathLike[bytes]
PATH_TYPES = (str, bytes, os.PathLike)

_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Progress:
    """How far a call has come."""

    stage: str
    """What is being done, in words for a person."""
    done: int
    total: int | None
    """All the work of this stage, where it is known."""
    unit: str
    """What `done` and `total` count: "bytes", "items" or "milliseconds"."""
    best: int | None
    """During a search, the size of the best target set so far."""


class Call:
    """The resources of one call of the package."""

    def __init__(
        self,
        memory: int | str | None = None,
        threads: int | None = None,
        tmp_dir: AnyPath | None = None,
        progress: Callable[[Progress], object] | None = None,
    ) -> None:
        if threads is not None and operator.index(threads) < 1:
            raise ValueError(f"`threads` is {threads}; give 1 or more")
        folder = None if tmp_dir is None else os.fsdecode(tmp_dir)
        if folder is not None and not os.path.isdir(folder):
            raise FileNotFoundError(errno.ENOENT, "there is no such folder for scratch files", folder)
        self.context = _native.Context(None if memory is None else _bytes(memory), threads, folder)
        self._progress = progress

    def run(
        self, work: Callable[[_native.Context], T], interrupted: Callable[[T], object] | None = None
    ) -> T:
        """Returns `work(context)`. An exception in this thread meanwhile cancels the work.

        If that was Ctrl-C and the work has a result all the same, `interrupted` gets it.
        """
        outcome: Future[T] = Future()

        def fill() -> None:
            try:
                if outcome.set_running_or_notify_cancel():
                    outcome.set_result(work(self.context))
            except BaseException as error:
                outcome.set_exception(error)

        try:
            threading.Thread(target=fill, name="targetset", daemon=True).start()
            while not wait([outcome], _POLL_SECONDS).done:
                self._report()
            self._report()
        except BaseException as error:
            self.context.cancel()
            # This waits until the work has cleaned up. A second Ctrl-C leaves it to end alone.
            has_result = not outcome.cancel() and outcome.exception() is None
            if has_result and interrupted and isinstance(error, KeyboardInterrupt):
                interrupted(outcome.result())
            raise
        for message in self.context.take_warnings():
            warn(message)
        return outcome.result()

    def _report(self) -> None:
        if self._progress and (report := self.context.take_progress()):
            self._progress(Progress(*report))


def warn(message: str) -> None:
    """Warns at the line that called the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def _bytes(size: int | float | str) -> int:
    amount = _native.Context.parse_size(size) if isinstance(size, str) else size
    if amount is None or not 1 <= amount < 2**64:
        raise ValueError(f'`memory` is {size!r}; give a number of bytes, or a size such as "512MiB" or "2G"')
    return int(amount)
