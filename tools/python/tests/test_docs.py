"""The examples in the manual run as they are printed."""

import doctest
import json
import subprocess
from pathlib import Path

import duckdb
import networkx as nx

import targetset


def test_the_docstring():
    assert doctest.testmod(targetset) == (0, 5)


def test_the_python_page(code_blocks):
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(code_blocks("python.md", "pycon")), {}, "", "", 0
    )
    failed, tried = doctest.DocTestRunner().run(examples)
    assert tried and not failed


def test_the_duckdb_recipe(programs, code_blocks):
    recipe = [block for block in code_blocks("pipelines.md", "sh") if "duckdb " in block]
    subprocess.run(["bash", "-euo", "pipefail", "-c", "\n".join(recipe)], check=True)

    assert Path("piped.tss").read_bytes() == Path("calls.tss").read_bytes()
    with duckdb.connect("phone.duckdb") as database:
        calls = database.sql("SELECT caller, callee FROM calls WHERE minutes >= 5")
        graph, opened = nx.Graph(calls.fetchall()), targetset.open(calls)
        chosen = database.sql("SELECT id, name FROM chosen").fetchall()
    assert (opened.nodes, opened.edges) == (len(graph), graph.size() - nx.number_of_selfloops(graph))
    assert len(chosen) == json.loads(Path("answer.json").read_text())["size"] > 0
    assert all(name == f"person {id}" for id, name in chosen)
    assert targetset.verify(graph, [id for id, _ in chosen])
