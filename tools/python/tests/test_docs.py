"""The examples in the manual run as they are printed, and its links lead somewhere."""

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

ROOT = Path(__file__).parents[3]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

COMMANDS_AND_OUTPUT = re.compile(r"^```sh\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.DOTALL | re.MULTILINE)
# Synopses, and lines that build, install or measure.
NOT_RUN = re.compile(r"^tss.* (GRAPH|INPUT)|~/|^(cargo|pip|\.ci/|\(cd|python benches)")


def examples(page):
    """Each block of commands, with the output that the page shows for it."""
    for commands, output in COMMANDS_AND_OUTPUT.findall(page.read_text()):
        lines = commands.replace("cargo run --release --", "tss").splitlines()
        script = "\n".join(line for line in lines if not NOT_RUN.search(line))
        if script:
            yield re.sub(r"(--improve|--time-limit) \d+", r"\1 0.2", script), output.splitlines()


def run(page):
    for script, shown in examples(page):
        done = subprocess.run(["bash", "-euo", "pipefail", "-c", script], capture_output=True, text=True)
        printed = (done.stdout + done.stderr).splitlines()
        assert done.returncode == 0, (script, printed)
        for line in shown:
            pattern = re.escape(line).replace(re.escape("..."), ".*")
            assert any(re.fullmatch(pattern, each) for each in printed), (script, line, printed)


def test_the_docstring():
    assert doctest.testmod(targetset) == (0, 5)


def test_the_python_page():
    blocks = re.findall(
        r"^```pycon\n(.*?)^```", (ROOT / "docs/python.md").read_text(), re.DOTALL | re.MULTILINE
    )
    failed, tried = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest("\n".join(blocks), {}, "", "", 0)
    )
    assert tried and not failed


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(examples(page)) and page.stem != "pipelines"],
    ids=lambda page: page.stem,
)
def test_the_commands(page, programs):
    shutil.copytree(ROOT / "samples", "samples")
    shutil.copytree(ROOT / "examples", "examples")
    Path("edges.csv.gz").write_bytes(gzip.compress(Path("samples/town.csv").read_bytes()))
    if "-o graph.tss" not in page.read_text():
        targetset.convert("edges.csv.gz", "graph.tss")
    run(page)


def test_the_duckdb_recipe(programs):
    run(ROOT / "docs/guides/pipelines.md")

    assert Path("piped.tss").read_bytes() == Path("calls.tss").read_bytes()
    with duckdb.connect("phone.duckdb") as database:
        calls = database.sql("SELECT caller, callee FROM calls WHERE minutes >= 5")
        graph, opened = nx.Graph(calls.fetchall()), targetset.open(calls)
        chosen = database.sql("SELECT id, name FROM chosen").fetchall()
    assert (opened.nodes, opened.edges) == (len(graph), graph.size() - nx.number_of_selfloops(graph))
    assert len(chosen) == json.loads(Path("answer.json").read_text())["size"] > 0
    assert all(name == f"person {id}" for id, name in chosen)
    assert targetset.verify(graph, [id for id, _ in chosen])


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_the_links():
    broken = []
    for page in [*PAGES, *(ROOT / "formats").glob("*.md")]:
        for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((page.name, path, anchor))
    assert not broken
