"""Measures targetset beside NetworKit, igraph and CyNetDiff, and prints Markdown tables.

    cargo build --release
    pip install . networkit igraph cynetdiff scipy
    python benches/peers.py youtube-size.txt 30M.txt

Each file has two integers from 0 a line, and no comments. Loading is measured on all files, and the
rest on the first. Every measurement is a process of its own. Times inside Python
leave out its start and the imports; peak memory is that of the whole process.
"""

from __future__ import annotations

import argparse
import importlib.metadata
import json
import os
import platform
import subprocess
import sys
import tempfile
import threading
import time
from array import array
from collections.abc import Callable
from pathlib import Path
from typing import Any

Result = dict[str, Any]
REPEATS = 3
SCENARIOS = 1000
SIMULATED_SEEDS = 50


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[Any, float]:
    """The result of `work`, and its least time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return result, min(times)


def load_targetset(path: str) -> Result:
    import targetset

    graph, seconds = timed(lambda: targetset.open(path))
    return {"seconds": seconds, "nodes": graph.nodes, "edges": graph.edges}


def read_networkit(path: str) -> Any:
    import networkit

    with open(path) as file:
        separator = "\t" if "\t" in file.readline() else " "
    return networkit.graphio.EdgeListReader(separator, 0).read(path)


def load_networkit(path: str) -> Result:
    importlib.import_module("networkit")
    graph, seconds = timed(lambda: read_networkit(path))
    return {"seconds": seconds, "nodes": graph.numberOfNodes(), "edges": graph.numberOfEdges()}


def peel_both(path: str) -> Result:
    """`tss` under `majority` beside the k-core decomposition, a simpler peeling, on loaded graphs."""
    import networkit

    import targetset

    graph = targetset.open(path)
    ours = min(targetset.solve(graph, algorithm="tss").solve_seconds for _ in range(REPEATS))
    network = read_networkit(path)
    network.removeSelfLoops()
    _, theirs = timed(lambda: networkit.centrality.CoreDecomposition(network).run(), REPEATS)
    return {"`tss`": ours, "NetworKit's k-core": theirs}


def load_igraph(path: str) -> Result:
    import igraph

    graph, seconds = timed(lambda: igraph.Graph.Read_Edgelist(path, directed=False))
    return {"seconds": seconds, "nodes": graph.vcount(), "edges": graph.ecount()}


def solve_numpy(path: str, algorithm: str) -> Result:
    import numpy as np

    import targetset

    edges = np.loadtxt(path, np.int64)
    solution, seconds = timed(lambda: targetset.solve(edges, algorithm=algorithm), REPEATS)
    return {"seconds": seconds, "size": solution.size}


def adjacency(path: str) -> tuple[Any, Any]:
    """The ids in the file, ascending, and the symmetric matrix of its edges."""
    import numpy as np
    import scipy.sparse

    ids, ends = np.unique(np.loadtxt(path, np.int64).ravel(), return_inverse=True)
    a, b = ends.reshape(-1, 2)[ends[0::2] != ends[1::2]].T
    return ids, scipy.sparse.csr_array((np.ones(2 * len(a)), (np.r_[a, b], np.r_[b, a])), (len(ids),) * 2)


def as_lists(matrix: Any) -> list[array[int]]:
    """Where each node's list starts, and all lists, as CyNetDiff takes them."""
    return [array("I", part.astype("uint32").tobytes()) for part in (matrix.indptr[:-1], matrix.indices)]


def verify_both(path: str) -> Result:
    """One answer under `majority`, replayed by each program on a graph that it has already loaded."""
    import numpy as np
    from cynetdiff.models import LinearThresholdModel

    import targetset

    graph = targetset.open(path)
    seeds = targetset.solve(graph, algorithm="tss").seeds
    activation, ours = timed(lambda: targetset.verify(graph, seeds), REPEATS)

    ids, matrix = adjacency(path)
    degrees = np.diff(matrix.indptr)
    model = LinearThresholdModel(*as_lists(matrix), influence=array("f", [1.0]) * matrix.nnz)
    thresholds = array("f", ((degrees + 1) // 2).astype(np.float32).tobytes())
    # The simulator activates no node of itself, so those that need no neighbour start active.
    starters = np.searchsorted(ids, seeds).tolist() + np.flatnonzero(degrees == 0).tolist()
    times = []
    for _ in range(REPEATS):
        model.set_seeds(starters)
        model._assign_thresholds(thresholds)
        times.append(timed(model.advance_until_completion)[1])
    return {
        "`targetset.verify`": (ours, activation.active),
        "CyNetDiff": (min(times), model.get_num_activated_nodes()),
    }


def simulate_both(path: str, model: str) -> Result:
    """The mean reach of the nodes of highest degree, on a graph that each program has already loaded."""
    import numpy as np
    from cynetdiff.models import IndependentCascadeModel, LinearThresholdModel

    import targetset

    ids, matrix = adjacency(path)
    degrees = np.diff(matrix.indptr)
    hubs = np.argsort(-degrees, kind="stable")[:SIMULATED_SEEDS]
    graph = targetset.open(path)
    activation, ours = timed(
        lambda: targetset.verify(graph, ids[hubs], model=model, scenarios=SCENARIOS), REPEATS
    )
    assert activation.estimate

    # In both models, an edge weighs 1 over the degree of the node that it influences.
    weights = array("f", (1 / degrees[matrix.indices]).astype(np.float32).tobytes())
    peer: Any
    if model == "ic":
        peer = IndependentCascadeModel(*as_lists(matrix), activation_probs=weights)
    else:
        peer = LinearThresholdModel(*as_lists(matrix), influence=weights)
    peer.set_seeds(hubs.tolist())

    def scenario() -> int:
        peer.reset_model()
        peer.advance_until_completion()
        return int(peer.get_num_activated_nodes())

    total, theirs = timed(lambda: sum(scenario() for _ in range(SCENARIOS)), REPEATS)
    return {"`targetset.verify`": (ours, activation.estimate.mean), "CyNetDiff": (theirs, total / SCENARIOS)}


JOBS: list[Callable[..., Result]] = [
    load_targetset,
    load_networkit,
    load_igraph,
    solve_numpy,
    peel_both,
    verify_both,
    simulate_both,
]


def run(command: list[str | Path], timeout: float) -> Result | None:
    """The JSON that `command` prints, with its wall time and peak memory; None if it ran too long."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        assert child.stdout
        timer = threading.Timer(timeout, child.kill)
        timer.start()
        output = child.stdout.read()
        timer.cancel()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    wall = time.perf_counter() - start
    if child.returncode and wall >= timeout:
        return None
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    mib = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return {"result": json.loads(output), "wall": wall, "mib": mib}


def job(function: Callable[..., Result], *arguments: str | Path) -> list[str | Path]:
    return [sys.executable, __file__, "--job", function.__name__, *arguments]


def finished(command: list[str | Path], timeout: float) -> Result:
    return run(command, timeout) or sys.exit(f"{command} took over {timeout} s; raise --timeout")


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def table(title: str, *headings: str) -> None:
    print(f"\n{title}\n")
    row(*headings)
    row(*["---"] * len(headings))


def loading(files: list[Path], convert: list[str | Path], timeout: float) -> None:
    title = "Text file to loaded graph. The peers also count each unused id below the largest as a node."
    table(title, "File", "Program", "Seconds", "Peak MiB", "Nodes", "Edges")
    for path in files:
        with path.open("rb") as file:
            while file.read(1 << 20):  # so that every program finds it in the page cache
                pass
        commands = {
            "`tss-convert`": [*convert, path],
            "`targetset.open`": job(load_targetset, path),
            "NetworKit": job(load_networkit, path),
            "igraph": job(load_igraph, path),
        }
        for name, command in commands.items():
            if measured := run(command, timeout):
                found = measured["result"]
                seconds = found["seconds"] if command[0] == sys.executable else measured["wall"]
                figures = (
                    f"{seconds:.2f}",
                    f"{measured['mib']:,.0f}",
                    f"{found['nodes']:,}",
                    f"{found['edges']:,}",
                )
                row(path.name, name, *figures)
            else:
                row(path.name, name, f"over {timeout:g}", "", "", "")


def from_numpy(path: Path, convert: list[str | Path], solve: list[str | Path], timeout: float) -> None:
    title = f"Edges to verified seeds on {path.name}, `majority`, best of {REPEATS}, in seconds."
    table(title, "Algorithm", "From a NumPy array", "`tss-convert` and `tss solve`", "Seeds")
    for algorithm in ("tss", "auto"):
        python = finished(job(solve_numpy, path, algorithm), REPEATS * timeout)["result"]
        commands = [*convert, path], [*solve, "--algorithm", algorithm]
        runs = [[finished(command, timeout) for command in commands] for _ in range(REPEATS)]
        if runs[0][1]["result"]["size"] != python["size"]:
            sys.exit("the package and the programs disagree; build both from one commit")
        shell = min(sum(step["wall"] for step in steps) for steps in runs)
        row(f"`{algorithm}`", f"{python['seconds']:.2f}", f"{shell:.2f}", f"{python['size']:,}")


def peeling(path: Path, timeout: float) -> None:
    table(f"Peeling {path.name}, best of {REPEATS}.", "Algorithm", "Seconds")
    for name, seconds in finished(job(peel_both, path), REPEATS * timeout)["result"].items():
        row(name, f"{seconds:.3f}")


def verifying(path: Path, timeout: float) -> None:
    title = f"Replaying the `tss` set on {path.name}, `majority`, best of {REPEATS}."
    table(title, "Program", "Seconds", "Active nodes")
    for name, (seconds, active) in finished(job(verify_both, path), REPEATS * timeout)["result"].items():
        row(name, f"{seconds:.3f}", f"{active:,}")


def simulating(path: Path, timeout: float) -> None:
    title = (
        f"{SCENARIOS:,} scenarios from the {SIMULATED_SEEDS} largest hubs of {path.name}, best of {REPEATS}."
    )
    table(title, "Model", "Program", "Seconds", "Mean reach")
    for model in ("lt", "ic"):
        for name, (seconds, mean) in finished(job(simulate_both, path, model), REPEATS * timeout)[
            "result"
        ].items():
            row(f"`{model}`", name, f"{seconds:.3f}", f"{mean:,.0f}")


def main() -> None:
    if sys.argv[1:2] == ["--job"]:
        function = next(function for function in JOBS if function.__name__ == sys.argv[2])
        print(json.dumps(function(*sys.argv[3:])))
        return
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path, help="edge lists, the smallest first")
    release = Path(__file__).parent.parent / "target" / "release"
    parser.add_argument("--programs", type=Path, default=release, help="the folder of tss and tss-convert")
    parser.add_argument("--timeout", type=float, default=100, help="seconds after which a load is given up")
    options = parser.parse_args()

    packages = ("targetset", "networkit", "igraph", "cynetdiff")
    versions = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in packages)
    print(f"{versions}; Python {platform.python_version()}; {os.cpu_count()} cores, {platform.machine()}")
    with tempfile.TemporaryDirectory(dir=".") as scratch:
        graph, seeds = Path(scratch, "graph.tss"), Path(scratch, "seeds.txt")
        convert = [options.programs / "tss-convert", "--json", "--quiet", "--force", "-o", graph]
        solve = [options.programs / "tss", "solve", graph, "--json", "--quiet", "-o", seeds]
        loading(options.files, convert, options.timeout)
        from_numpy(options.files[0], convert, solve, options.timeout)
        peeling(options.files[0], options.timeout)
        verifying(options.files[0], options.timeout)
        simulating(options.files[0], options.timeout)


if __name__ == "__main__":
    main()
