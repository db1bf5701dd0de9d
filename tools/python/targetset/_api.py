"""The functions that open, convert, solve and verify."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Iterable
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypedDict

from . import _native
from ._call import AnyPath, Call, Progress
from ._graph import Graph, Reading, load, reported, source_files
from ._labels import require_spelling, words
from ._node_table import HeldSource, TableSource
from ._problem import Amounts, Goal, Number, Threshold, pose
from ._results import Activation, Conversion, Estimate, Interrupted, Solution, Stress
from ._seeds import Seeds, seed_nodes
from ._tables import Columns
from ._weights import Weights

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Options(TypedDict, total=False):
    """The keywords that all functions take. `open` describes them."""

    directed: bool | None
    columns: Columns | None
    weights: Weights | None
    nodes: AnyPath | Iterable[Any] | None
    format: str | None
    header: bool | None
    delimiter: str | None
    encoding: str | None
    sheet: str | None
    repeats: str | None
    labels: str | None
    memory: int | str | None
    threads: int | None
    tmp_dir: AnyPath | None
    progress: Callable[[Progress], object] | None


class ProblemOptions(Options, total=False):
    """The further keywords of `solve` and `verify`. `solve` describes them."""

    costs: Amounts | None
    values: Amounts | None
    default_cost: Number | None
    default_value: Number | None
    include: Seeds | None
    exclude: Seeds | None
    within: int | None
    cover: Number | str | None
    budget: Number | str | None
    model: str | None
    accept: Amounts | Number | None
    default_accept: Number | None
    transmit: Number | str | None
    spontaneous: bool | None
    scenarios: int | None


def _split_problem(options: ProblemOptions) -> tuple[Goal, Reading, Call]:
    given: Any = dict(options)
    goal = Goal(**{field.name: given.pop(field.name, None) for field in fields(Goal)})
    return (goal, *_split(given))


def _split(options: Options) -> tuple[Reading, Call]:
    given: dict[str, Any] = dict(options)
    if unknown := given.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    resources = {name: given.pop(name, None) for name in ("memory", "threads", "tmp_dir", "progress")}
    return Reading(**given), Call(**resources)


def open(graph: Any, **options: Unpack[Options]) -> Graph:
    """Opens a graph once, for any number of later calls.

    Args:
        graph: The path of a `.tss` file; one or more paths of source files; a NumPy array, pandas
            or Polars frame, Arrow table or list, with one edge a row; an array of shape (2, edges); a
            SciPy sparse matrix; or a NetworkX or igraph graph. All but the first are converted to
            a scratch file.
        directed: Whether the edge (a, b) means only that a influences b. By default as the object
            says, and False for source files and rows of edges.
        columns: The source and target columns, each by name or by position from 0.
        weights: What the edges weigh: a column or an attribute, by name or by position from 0;
            "auto" for the source's own weights; "count" for how often each is listed; or, for rows
            of edges in memory, one number a row. Repeats add up. By default weights are ignored.
        nodes: Further nodes, kept even if they have no edge: labels, or for source files a path.
        format, header, delimiter, encoding, sheet: Override what is guessed about source files.
        repeats: For source files, how the weights of repeated rows combine: "sum" or "max".
        labels: The attribute that names the nodes of a GraphML, GEXF, GML or JSON file.
        memory: A limit on the memory for this call's work, in bytes or as in "512MiB" or "2G".
        threads: The most threads to use; by default one a core.
        tmp_dir: The folder for scratch files.
        progress: Called with a `Progress` about ten times a second, on the caller's thread.
    """
    opened = load(graph, *_split(options))
    return Graph(opened._labels, opened.conversion)


def convert(
    graph: Any, output: AnyPath, *, compress: bool = False, force: bool = False, **options: Unpack[Options]
) -> Conversion:
    """Writes a graph to the `.tss` file `output`, which appears whole or not at all.

    Args:
        graph, options: As for `open`. The labels must be integers or strings.
        compress: Makes the file smaller and solving slower.
        force: Replaces `output` if it exists.
    """
    path = os.fsdecode(output)
    if paths := source_files(graph):
        reading, call = _split(options)
        read = reading.for_files()
        return reported(
            call.run(lambda context: _native.convert(paths, path, read, compress, force, context))
        )
    if options.get("tmp_dir") is None:
        options["tmp_dir"] = os.path.dirname(os.path.abspath(path))
    reading, call = _split(options)
    opened = load(graph, reading, call)
    labels = opened._labels
    require_spelling(labels, "relabel the nodes, or use `open`, which keeps any labels")
    size = call.run(lambda context: labels.graph.save(path, compress, force, context))
    report = opened.conversion
    return Conversion(
        nodes=opened.nodes,
        edges=opened.edges,
        directed=opened.directed,
        weighted=opened.weighted,
        self_loops_dropped=report.self_loops_dropped if report else 0,
        duplicates_dropped=report.duplicates_dropped if report else 0,
        bytes=size,
        detected=report.detected if report else [],
        warnings=report.warnings if report else [],
    )


def solve(
    graph: Any,
    threshold: Threshold | None = None,
    *,
    default_threshold: str | None = None,
    algorithm: str | None = None,
    improve: float | None = None,
    bound: bool = False,
    start: Seeds | None = None,
    time_limit: float | None = None,
    epsilon: Number | None = None,
    seed: int = 0,
    trace: bool = False,
    **options: Unpack[ProblemOptions],
) -> Solution:
    """Finds a small target set, and checks it with code that is independent of the solver.

    Args:
        graph, options: An open graph, or as for `open`.
        threshold: A rule ("majority", "const:T", "fraction:P", "degree", "slack:K", "random:SEED",
            "uniform:LOW-HIGH", "file:PATH" or "shares:PATH"), a number T for "const:T", a mapping from
            labels, an array in the order of `Graph.labels()`, the name of a NetworkX or igraph node
            attribute, or `Shares`. The default is "majority", or that of `model`.
        default_threshold: The rule for the nodes that a mapping or a file leaves out.
        costs, values: What a seed costs and an active node is worth: "unit", "file:PATH", for costs
            "degree", a mapping, a series, an array, or the name of a NetworkX or igraph node attribute.
        default_cost, default_value: The amount for the nodes that these leave out.
        include, exclude: Nodes that must be seeds, and that cannot be: labels, a path, or a mask of
            booleans in the order of `Graph.labels()` or indexed by label.
        within: The last round that counts. The seeds are round 0.
        cover: The share of all value to reach, at the least cost.
        budget: Instead, the most that the seeds may cost, for the most value.
        algorithm: "auto", "tss", "mts", "greedy", "tip-decomp", "virads", "exact", or a baseline:
            "highest-degree", "pagerank", "core" or "random". By default "auto", or "tss" with `trace`.
        improve: Seconds to go on searching for a smaller set.
        bound: Also proves a lower bound on the optimum, and gives the paper's upper bounds.
        start: Seeds to continue from, repaired if need be: a solution, labels, or the path of a seed list.
            Nodes that the graph does not have are skipped, with a warning.
        time_limit: Seconds after which "auto" or "exact" returns its best set. It may end sooner.
        model: "lt" for the linear threshold model, or "ic" for independent cascade.
        accept: The chance that a seed takes part: a number, or one for each node as for `costs`.
        default_accept: The chance for the nodes that `accept` leaves out.
        transmit: The chance that an edge carries influence: a number, "degree" or "weights".
        spontaneous: Whether a node of threshold 0 turns active by itself, as it does without a `model`.
        scenarios: How many scenarios the estimate takes. With chance, `cover` and `budget` are about the
            expected value, and one of them is needed.
        epsilon: With a `model` and a `budget`, stops once 1 - 1/e - epsilon of the optimum is certified.
        seed: The seed of the search's random choices, and of the scenarios.
        trace: Records the steps of "tss".

    Raises:
        Interrupted: On Ctrl-C during a search. It is a `KeyboardInterrupt` with the best set so far.
    """
    _check_seed(seed)
    if algorithm is None:
        algorithm = "tss" if trace else "auto"
    accuracy = None if epsilon is None else str(epsilon)
    how = _native.SolveOptions(
        algorithm, (improve, time_limit), bound, accuracy, start is not None, seed, trace
    )
    goal, reading, call = _split_problem(options)
    labels = load(graph, reading, call)._labels
    problem = pose(graph, labels, threshold, default_threshold, goal, call)
    nodes = None if start is None else seed_nodes(labels, start, "`start`", call, is_start=True)

    def solution(found: dict[str, Any], call: Call) -> Solution:
        return _solution(found, TableSource(problem, labels, found.pop("seeds"), seed), call)

    def interrupted(found: dict[str, Any]) -> None:
        raise Interrupted(solution(found, Call(options.get("memory")))) from None

    return solution(call.run(lambda context: problem.solve(how, nodes, context), interrupted), call)


def _check_seed(seed: int) -> None:
    if not 0 <= operator.index(seed) < 2**64:
        raise ValueError(f"`seed` is {seed}; give a whole number from 0 to 2**64 - 1")


def _with_estimate(found: dict[str, Any]) -> dict[str, Any]:
    return {**found, "estimate": Estimate(**found["estimate"])} if "estimate" in found else found


def _solution(found: dict[str, Any], source: TableSource, call: Call) -> Solution:
    labels = source.labels
    seeds, trace = labels.of(words(source.seeds), call), found.pop("trace")
    if trace is not None:
        nodes, cases = trace
        trace = list(zip(labels.of(words(nodes), call), cases, strict=True))
    stress = found.pop("stress")
    solution = Solution(
        seeds=seeds, size=len(seeds), trace=trace, stress=stress and Stress(*stress), **_with_estimate(found)
    )
    # It is no field, so that `dataclasses.asdict` gives only plain data.
    object.__setattr__(solution, "_held", HeldSource(source))
    return solution


def verify(
    graph: Any,
    seeds: Seeds,
    threshold: Threshold | None = None,
    *,
    default_threshold: str | None = None,
    seed: int = 0,
    **options: Unpack[ProblemOptions],
) -> Activation:
    """Runs the activation process from `seeds`. The result is true if they meet the goal.

    If anything is left to chance, it runs in many scenarios, and the result has an `estimate`.

    Args:
        graph, options: An open graph, or as for `open`.
        seeds: A solution, labels, or the path of a seed list.
        threshold, default_threshold, seed, the costs, the goals and chance: As for `solve`.
    """
    _check_seed(seed)
    goal, reading, call = _split_problem(options)
    labels = load(graph, reading, call)._labels
    problem = pose(graph, labels, threshold, default_threshold, goal, call)
    nodes = seed_nodes(labels, seeds, "`seeds`", call)
    process = call.run(lambda context: problem.verify(nodes, seed, context))
    return Activation(
        nodes=labels.graph.nodes,
        _process=process,
        _labels=labels,
        _source=TableSource(problem, labels, nodes, seed),
        **_with_estimate(process.fields()),
    )
