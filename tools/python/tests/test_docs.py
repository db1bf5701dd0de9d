"""The examples in the manual run as they are printed."""

import doctest
import gzip
import json
import re
import shutil
import subprocess
from pathlib import Path

import duckdb
import networkx as nx
import pytest

import targetset


def test_the_docstring():
    assert doctest.testmod(targetset) == (0, 5)


def test_the_python_page(code_blocks):
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(code_blocks("python.md", "pycon")), {}, "", "", 0
    )
    failed, tried = doctest.DocTestRunner().run(examples)
    assert tried and not failed


@pytest.mark.parametrize(
    "page", ["../README", "bounds", "chance", "cli", "converting", "memory", "planning", "search"]
)
def test_the_commands(page, programs, code_blocks):
    samples = Path(__file__).parents[3] / "samples"
    shutil.copytree(samples, "samples")
    shutil.copy(samples / "people.csv", ".")
    Path("edges.csv.gz").write_bytes(gzip.compress((samples / "town.csv").read_bytes()))
    lines = "\n".join(code_blocks(f"{page}.md", "sh")).replace("cargo run --release --", "tss").splitlines()
    # A line with a word in capitals is a synopsis.
    lines = [line for line in lines if "tss" in line and not re.search(r" [A-Z]{4}|~/", line)]
    assert lines
    if not any("-o graph.tss" in line for line in lines):
        lines.insert(0, "tss-convert edges.csv.gz -o graph.tss")
    script = re.sub(r"(--improve|--time-limit) \d+", r"\1 0.1", "\n".join(lines))
    subprocess.run(["bash", "-euo", "pipefail", "-c", script], check=True)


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
