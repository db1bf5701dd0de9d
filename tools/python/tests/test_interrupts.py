"""Long calls leave Python running: they report progress, and Ctrl-C stops them."""

import contextlib
import os
import signal
import threading

import networkx as nx
import pytest

import targetset

# Each call here would outlast any test run if nothing stopped it.
FOR_EVER = 10**6


@pytest.fixture(autouse=True)
def ctrl_c_raises():
    """A shell starts background jobs with the signal ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(scope="module")
def hard():
    return targetset.open(nx.random_regular_graph(8, 2000, seed=1))


@pytest.mark.parametrize("options", [{"improve": FOR_EVER}, {"algorithm": "exact"}])
def test_ctrl_c_keeps_the_best_set(hard, options):
    searching = threading.Event()

    def press():
        searching.wait()
        signal.raise_signal(signal.SIGINT)

    # This thread can press only if the solver has released the GIL.
    threading.Thread(target=press, daemon=True).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        targetset.solve(hard, progress=lambda report: report.best and searching.set(), **options)
    assert isinstance(caught.value, targetset.Interrupted)
    assert not caught.value.solution.optimal
    assert targetset.verify(hard, caught.value.solution)


def test_an_error_in_the_callback_stops_the_work(hard):
    def fail(report):
        if report.best:
            raise LookupError(threading.current_thread().name)

    with pytest.raises(LookupError, match="MainThread"):
        targetset.solve(hard, improve=FOR_EVER, progress=fail)


def test_ctrl_c_stops_a_conversion_and_leaves_no_file(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)

    def feed():
        rows = "".join(f"{a} {a + 1}\n" for a in range(100_000)).encode()
        with contextlib.suppress(BrokenPipeError), pipe.open("wb") as out:
            out.write(rows)
            signal.raise_signal(signal.SIGINT)
            while True:
                out.write(rows)

    threading.Thread(target=feed, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        targetset.convert(pipe, "graph.tss")
    assert list(tmp_path.iterdir()) == [pipe]
