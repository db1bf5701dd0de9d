from collections.abc import Iterable
from typing import Any, final

__all__ = [
    "VERSION",
    "Activation",
    "Builder",
    "Context",
    "Graph",
    "Problem",
    "ReadOptions",
    "SolveOptions",
    "convert",
    "draw",
    "expand_amounts",
    "expand_rules",
    "is_graph_file",
]

VERSION: str

@final
class Context:
    def __new__(cls, memory: int | None, threads: int | None, tmp_dir: str | None) -> Context: ...
    @staticmethod
    def parse_size(text: str) -> int | None: ...
    def cancel(self) -> None: ...
    def take_warnings(self) -> list[str]: ...
    def take_progress(self) -> tuple[str, int, int | None, str, int | None] | None: ...

@final
class ReadOptions:
    def __new__(
        cls,
        directed: bool,
        format: str | None,
        columns: str | None,
        header: bool | None,
        delimiter: str | None,
        encoding: str | None,
        nodes: str | None,
        weights: str | None,
        sheet: str | None,
        repeats: str | None,
        labels: str | None,
    ) -> ReadOptions: ...
    @staticmethod
    def seem_reversed(source: str, target: str) -> bool: ...

@final
class Graph:
    @staticmethod
    def open(path: str, context: Context) -> Graph: ...
    @staticmethod
    def read(inputs: list[str], options: ReadOptions, context: Context) -> tuple[Graph, dict[str, Any]]: ...
    def save(self, path: str, compress: bool, force: bool, context: Context) -> int: ...
    def unweighted(self) -> Graph: ...
    @property
    def nodes(self) -> int: ...
    @property
    def edges(self) -> int: ...
    @property
    def directed(self) -> bool: ...
    @property
    def weighted(self) -> bool: ...
    @property
    def weight_range(self) -> tuple[str, str] | None: ...
    @property
    def max_degree(self) -> int: ...
    def degrees(self) -> bytes: ...
    def labels(self, nodes: bytes, context: Context) -> list[int | str]: ...
    def by_label(self, context: Context) -> bytes: ...
    def find(self, labels: Iterable[Any], context: Context) -> bytes: ...
    def read_seeds(self, path: str, is_start: bool, context: Context) -> bytes: ...

@final
class Builder:
    def __new__(cls, directed: bool, weighted: bool, context: Context) -> Builder: ...
    def add_nodes(self, labels: Iterable[Any]) -> None: ...
    def add_edges(self, pairs: bytes, coded: bool, weights: tuple[str, bytes] | None) -> None: ...
    def build(self) -> tuple[Graph, dict[str, Any]]: ...

@final
class SolveOptions:
    def __new__(
        cls,
        algorithm: str,
        times: tuple[float | None, float | None],
        bound: bool,
        epsilon: str | None,
        has_start: bool,
        seed: int,
        trace: bool,
    ) -> SolveOptions: ...

@final
class Problem:
    @staticmethod
    def from_text(graph: Graph, text: str, default: str | None, context: Context) -> Problem: ...
    @staticmethod
    def from_values(
        graph: Graph,
        values: tuple[str, bytes],
        highs: tuple[str, bytes] | None,
        unset: bytes,
        default: str | None,
        context: Context,
    ) -> Problem: ...
    @staticmethod
    def rule_of(model: str) -> str: ...
    def with_chance(
        self,
        graph: Graph,
        rules: tuple[str | None, str | None],
        accept: tuple[str, str | bytes | None] | None,
        settings: tuple[bool | None, int | None],
        context: Context,
    ) -> Problem: ...
    def with_goal(
        self,
        columns: tuple[tuple[str, str | bytes | None], tuple[str, str | bytes | None]],
        roles: tuple[bytes, bytes],
        aims: tuple[int | None, str | None, str | None],
        context: Context,
    ) -> Problem: ...
    def solve(self, options: SolveOptions, start: bytes | None, context: Context) -> dict[str, Any]: ...
    def table(self, seeds: bytes, seed: int, context: Context) -> tuple[bytes, dict[str, list[Any]]]: ...
    def verify(self, seeds: bytes, seed: int, context: Context) -> Activation: ...

@final
class Activation:
    def fields(self) -> dict[str, Any]: ...
    def inactive(self) -> bytes: ...
    def order(self) -> tuple[bytes, bytes]: ...
    def chances(self) -> list[float]: ...

def is_graph_file(path: str) -> bool: ...
def convert(
    inputs: list[str], output: str, read: ReadOptions, compress: bool, force: bool, context: Context
) -> dict[str, Any]: ...
def draw(
    texts: list[str],
    x_ticks: list[tuple[float, str]],
    lines: list[tuple[str, list[tuple[float, float, float]]]],
) -> str: ...
def expand_amounts(text: str) -> list[str]: ...
def expand_rules(text: str) -> list[str]: ...
