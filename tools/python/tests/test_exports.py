"""Files as the real libraries write them, read by the programs.

`EXPORTS_ROUNDS=10 pytest -k exports` tries that many graphs with each writer, in place of one.
"""

import csv
import json
import os
import random
import subprocess
import zlib
from decimal import Decimal
from pathlib import Path

import duckdb
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.feather
import pyarrow.parquet as pq
import pytest

pytestmark = pytest.mark.usefixtures("programs")
ROUNDS = range(int(os.environ.get("EXPORTS_ROUNDS", "1")))
SYLLABLES = ["al", "bo", "cy", "da", "el", "fi", "gu", "ho", "in", "jo", "ké", "lu"]


class Sample:
    """A random graph, with weights in eighths. `labels` is numbers, words, or any of several kinds."""

    def __init__(self, name, turn, labels):
        self.random = rng = random.Random(zlib.crc32(name.encode()) + turn)
        size = rng.choice([12, 40, 700])
        shape = nx.powerlaw_cluster_graph(size, 2, 0.2, seed=rng.randrange(1000))
        kind = rng.choice(["numbers", "sparse", "words", "names"]) if labels == "any" else labels
        words = rng.sample([a + b + c for a in SYLLABLES for b in SYLLABLES for c in SYLLABLES], size)
        label = {
            "numbers": lambda node: node,
            "sparse": lambda node: 1000 + 37 * node,
            "words": lambda node: words[node],
            "names": lambda node: f"{words[node].title()}, {words[node - 1].title()}",
        }[kind]
        self.rows = [(label(u), label(v), rng.randint(1, 40) / 8) for u, v in shape.edges]
        if rng.random() < 0.5:
            rng.shuffle(self.rows)
        self.graph = nx.Graph()
        self.graph.add_nodes_from(map(label, range(size)))
        self.graph.add_weighted_edges_from(self.rows)
        self.pairs = [row[:2] for row in self.rows]
        self.names = rng.choice([("source", "target"), ("from", "to"), ("u", "v"), ("user_a", "user_b")])
        self.frame = pd.DataFrame(self.rows, columns=[*self.names, "weight"])
        self.polars = pl.DataFrame(self.rows, schema=[*self.names, "weight"], orient="row")
        self.arrow = pa.Table.from_pandas(self.frame, preserve_index=False)
        self.pick = lambda *choices: rng.choice(choices)


def copy(table, path, options):
    duckdb.from_arrow(table).query("t", f"COPY t TO '{path}' ({options})")


def write_stream(table, path):
    with pa.ipc.new_stream(path, table.schema) as writer:
        writer.write_table(table, max_chunksize=50)


def write_sheets(sample, path):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"note": ["made by a test"]}).to_excel(book, sheet_name="About")
        sample.frame.to_excel(book, sheet_name="Edges", index=False, startrow=2, startcol=1)


def dump(data, path):
    Path(path).write_text(json.dumps(data, indent=1))


def numbered(sample):
    return igraph.Graph(sample.pairs, edge_attrs={"weight": sample.frame["weight"].tolist()})


def matrix(sample):
    return nx.to_numpy_array(sample.graph)


# The name of the file, the labels that it can hold, whether it has the weights, and its writer.
WRITERS = [
    (
        "pandas.csv",
        "any",
        True,
        lambda s, p: s.frame.to_csv(p, index=s.pick(True, False), sep=s.pick(*",\t;| ")),
    ),
    ("pandas-quoted.csv", "any", True, lambda s, p: s.frame.to_csv(p, quoting=s.pick(1, 2))),
    (
        "pandas-comma.csv",
        "any",
        True,
        lambda s, p: s.frame.to_csv(p, sep=";", decimal=",", encoding="utf-8-sig"),
    ),
    ("pandas-shuffled.csv", "any", True, lambda s, p: s.frame.sample(frac=1, random_state=1).to_csv(p)),
    ("pandas-unnamed.csv", "any", False, lambda s, p: pd.DataFrame(s.pairs).to_csv(p, sep=s.pick(*",\t "))),
    ("pandas-unnamed-three.csv", "any", True, lambda s, p: pd.DataFrame(s.rows).to_csv(p)),
    ("pandas-unnamed-words.csv", "words", False, lambda s, p: pd.DataFrame(s.pairs).to_csv(p, index=False)),
    (
        "pandas-headless.csv",
        "any",
        True,
        lambda s, p: s.frame.to_csv(p, header=False, index=s.pick(True, False)),
    ),
    ("pandas-headless-pairs.csv", "any", False, lambda s, p: pd.DataFrame(s.pairs).to_csv(p, header=False)),
    ("pandas-as-r.txt", "any", True, lambda s, p: s.frame.to_csv(p, sep=" ", index_label=False)),
    ("pandas-reversed.csv", "any", True, lambda s, p: s.frame.iloc[:, ::-1].to_csv(p, index=False)),
    (
        "pandas-lists.csv",
        "any",
        False,
        lambda s, p: s.frame.groupby(s.names[0])[s.names[1]].agg(list).to_csv(p),
    ),
    ("pandas.parquet", "any", True, lambda s, p: s.frame.sample(frac=1, random_state=1).to_parquet(p)),
    ("pandas.feather", "any", True, lambda s, p: s.frame.astype({s.names[0]: "category"}).to_feather(p)),
    (
        "pandas.json",
        "any",
        True,
        lambda s, p: s.frame.to_json(p, orient=s.pick("records", "split", "values", "table")),
    ),
    ("pandas.jsonl", "any", True, lambda s, p: s.frame.to_json(p, orient="records", lines=True)),
    ("pandas.xlsx", "any", True, lambda s, p: s.frame.to_excel(p, index=s.pick(True, False))),
    ("pandas.ods", "any", True, lambda s, p: s.frame.to_excel(p, index=s.pick(True, False))),
    ("pandas-sheets.xlsx", "any", True, write_sheets),
    (
        "pandas-matrix.csv",
        "any",
        True,
        lambda s, p: nx.to_pandas_adjacency(s.graph).to_csv(p, index=s.pick(True, False)),
    ),
    (
        "pandas-crosstab.csv",
        "words",
        False,
        lambda s, p: pd.crosstab(*(s.frame[n] for n in s.names)).to_csv(p),
    ),
    (
        "pandas-matrix.xlsx",
        "any",
        True,
        lambda s, p: s.frame.pivot(index=s.names[0], columns=s.names[1], values="weight").to_excel(p),
    ),
    ("polars.csv", "any", True, lambda s, p: s.polars.write_csv(p, separator=s.pick(*",\t"))),
    ("polars-unnamed.csv", "any", False, lambda s, p: pl.DataFrame(s.pairs, orient="row").write_csv(p)),
    ("polars-indexed.csv", "any", True, lambda s, p: s.polars.with_row_index().write_csv(p)),
    ("polars.parquet", "any", True, lambda s, p: s.polars.cast({"weight": pl.Float32}).write_parquet(p)),
    (
        "polars.arrow",
        "any",
        True,
        lambda s, p: s.polars.write_ipc(p, compression=s.pick("uncompressed", "lz4", "zstd")),
    ),
    ("polars.arrows", "any", True, lambda s, p: s.polars.write_ipc_stream(p)),
    ("polars.ndjson", "any", True, lambda s, p: s.polars.write_ndjson(p)),
    ("pyarrow.csv", "any", True, lambda s, p: pa.csv.write_csv(s.arrow, p)),
    (
        "pyarrow.parquet",
        "any",
        True,
        lambda s, p: pq.write_table(
            s.arrow,
            p,
            row_group_size=s.pick(7, None),
            write_page_checksum=True,
            data_page_version=s.pick("1.0", "2.0"),
        ),
    ),
    (
        "pyarrow-parts",
        "any",
        True,
        lambda s, p: pq.write_to_dataset(s.arrow, p, partition_cols=[s.pick(s.names[0], "weight")]),
    ),
    ("pyarrow.feather", "any", True, lambda s, p: pa.feather.write_feather(s.arrow, p, chunksize=9)),
    ("pyarrow.arrows", "any", True, lambda s, p: write_stream(s.arrow, p)),
    (
        "duckdb.csv",
        "any",
        True,
        lambda s, p: copy(s.arrow, p, s.pick("HEADER", "HEADER false", "DELIMITER '|'")),
    ),
    (
        "duckdb.parquet",
        "any",
        True,
        lambda s, p: (
            duckdb.from_arrow(s.arrow).select("* REPLACE (weight::DECIMAL(9, 3) AS weight)").write_parquet(p)
        ),
    ),
    (
        "duckdb.json",
        "any",
        True,
        lambda s, p: copy(s.arrow, p, s.pick("FORMAT json", "FORMAT json, ARRAY true")),
    ),
    ("numpy.txt", "numbers", True, lambda s, p: np.savetxt(p, s.rows, header=s.pick("", "i j weight"))),
    ("numpy.csv", "sparse", False, lambda s, p: np.savetxt(p, s.pairs, fmt="%d", delimiter=",")),
    ("numpy-matrix.txt", "numbers", True, lambda s, p: np.savetxt(p, matrix(s), fmt=s.pick("%g", "%.18e"))),
    (
        "numpy.npy",
        "any",
        False,
        lambda s, p: np.save(p, s.pick(np.array, np.transpose, np.asfortranarray)(s.pairs)),
    ),
    ("numpy-weights.npy", "numbers", True, lambda s, p: np.save(p, s.pick(np.array(s.rows), matrix(s)))),
    ("networkx.txt", "words", True, lambda s, p: nx.write_edgelist(s.graph, p, delimiter=s.pick(*" ,\t"))),
    (
        "networkx-numbers.txt",
        "sparse",
        True,
        lambda s, p: nx.write_edgelist(s.graph, p, delimiter=s.pick(*" ,\t")),
    ),
    ("networkx-weighted.txt", "numbers", True, lambda s, p: nx.write_weighted_edgelist(s.graph, p)),
    ("networkx.adjlist", "words", False, lambda s, p: nx.write_adjlist(s.graph, p)),
    ("networkx-multiline.txt", "words", True, lambda s, p: nx.write_multiline_adjlist(s.graph, p)),
    (
        "networkx.json",
        "any",
        True,
        lambda s, p: dump(nx.node_link_data(s.graph, edges=s.pick("edges", "links")), p),
    ),
    ("networkx.cyjs", "any", True, lambda s, p: dump(nx.cytoscape_data(s.graph), p)),
    ("igraph.txt", "numbers", False, lambda s, p: numbered(s).write_edgelist(p)),
    ("igraph.ncol", "numbers", True, lambda s, p: numbered(s).write_ncol(p, names=None)),
    ("igraph.adj", "numbers", False, lambda s, p: numbered(s).write_adjacency(p)),
    ("igraph-frame.csv", "numbers", True, lambda s, p: numbered(s).get_edge_dataframe().to_csv(p)),
]

# Files that rightly draw a warning: whole numbers as floats, and row numbers with no header.
DOUBTFUL = {"numpy.txt", "pandas-headless.csv", "pandas-headless-pairs.csv"}


def tss(*words):
    run = subprocess.run(["tss", *words, "--json"], capture_output=True, text=True, check=False)
    assert run.returncode < 2, run.stderr
    return json.loads(run.stdout)


@pytest.mark.parametrize("turn", ROUNDS)
@pytest.mark.parametrize(("path", "labels", "weighted", "write"), WRITERS, ids=[row[0] for row in WRITERS])
def test_an_export_is_read_as_its_graph(path, labels, weighted, write, turn):
    sample = Sample(path, turn, labels)
    write(sample, path)
    weighted &= sample.pick(True, False)
    report = tss("export", path, "-o", "back.csv", *(["--weights", "auto"] if weighted else []))
    with open("back.csv", newline="", encoding="utf-8") as file:
        rows = [row for row in csv.reader(file) if row[0] != "source"]
    found = {frozenset(row[:2]): Decimal(row[2]) if weighted else 1 for row in rows}
    assert found == {frozenset(map(str, row[:2])): Decimal(row[2]) if weighted else 1 for row in sample.rows}
    assert report["nodes"] == len(sample.graph)
    assert path in DOUBTFUL or not report["warnings"]


def flags(sample, seeds):
    return pd.Series({node: node in seeds for node in sample.graph})


SEED_WRITERS = [
    ("series.csv", lambda s, seeds, p: pd.Series(seeds).to_csv(p)),
    ("named.csv", lambda s, seeds, p: pd.Series(seeds, name="seed").to_csv(p, index=s.pick(True, False))),
    ("mask.csv", lambda s, seeds, p: flags(s, seeds).astype(s.pick(bool, int)).to_csv(p)),
    (
        "flags.csv",
        lambda s, seeds, p: flags(s, seeds).astype(int).rename_axis("node").rename("seed").to_csv(p),
    ),
    (
        "flags.parquet",
        lambda s, seeds, p: flags(s, seeds).rename_axis("node").to_frame("is_seed").to_parquet(p, index=True),
    ),
    ("frame.xlsx", lambda s, seeds, p: pd.DataFrame({"node": seeds}).to_excel(p)),
    ("polars.csv", lambda s, seeds, p: pl.DataFrame([seeds]).write_csv(p)),
    ("polars.parquet", lambda s, seeds, p: pl.DataFrame([seeds]).write_parquet(p)),
    ("polars.arrow", lambda s, seeds, p: pl.DataFrame({"id": seeds}).write_ipc(p)),
    ("array.npy", lambda s, seeds, p: np.save(p, seeds)),
    ("list.json", lambda s, seeds, p: dump(seeds, p)),
]


@pytest.mark.parametrize("turn", ROUNDS)
@pytest.mark.parametrize(("path", "write"), SEED_WRITERS, ids=[row[0] for row in SEED_WRITERS])
def test_a_table_of_seeds_is_read_as_its_set(path, write, turn):
    sample = Sample(path, turn, "any")
    seeds = sample.random.sample(list(sample.graph), 5)
    sample.frame.to_csv("edges.csv")
    write(sample, seeds, path)
    report = tss("verify", "edges.csv", path, "--rounds", "rounds.csv")
    rounds = pd.read_csv("rounds.csv")
    assert set(rounds[rounds["round"] == 0].iloc[:, 0]) == set(seeds)
    assert not report["warnings"]


def test_the_header_of_a_series_draws_a_warning_where_0_is_a_node():
    Path("edges.txt").write_text("0 1\n1 2\n2 3\n")
    pd.Series([2, 3]).to_csv("seeds.csv", index=False)
    assert "could be a header" in tss("verify", "edges.txt", "seeds.csv")["warnings"][0]


def test_sheets_are_chosen_by_name_or_by_flag():
    with pd.ExcelWriter("book.xlsx") as book:
        for name, columns in {
            "2023": {"from": ["a"], "to": ["b"]},
            "2024": {"from": ["a", "b"], "to": ["b", "c"]},
            "Nodes": {"name": list("abcd"), "threshold": [0, 1, 1, 0]},
        }.items():
            pd.DataFrame(columns).to_excel(book, sheet_name=name, index=False)
    first = tss("info", "book.xlsx")
    assert (first["nodes"], first["edges"]) == (4, 1) and "--sheet" in first["warnings"][0]
    second = tss("solve", "book.xlsx", "--sheet", "2024", "--threshold", "file:book.xlsx")
    assert (second["edges"], second["size"], second["warnings"]) == (2, 0, [])


def test_a_page_checksum_is_checked():
    table = pa.table({"source": range(5000, 5100), "target": range(100)})
    pq.write_table(table, "g.parquet", compression="none", use_dictionary=False, write_page_checksum=True)
    content = Path("g.parquet").read_bytes()
    Path("g.parquet").write_bytes(content.replace((5050).to_bytes(8, "little"), bytes(8)))
    run = subprocess.run(["tss", "info", "g.parquet"], capture_output=True, text=True, check=False)
    assert run.returncode == 2 and "checksum" in run.stderr
