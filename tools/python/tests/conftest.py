import os
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

ROOT = Path(__file__).parents[3]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def programs(monkeypatch):
    """Puts on the path the programs that `cargo test` built, and this environment's `duckdb`."""
    built = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug"
    assert (built / "tss").exists(), "run `cargo build` first"
    folders = [built, Path(sys.executable).parent, os.environ["PATH"]]
    monkeypatch.setenv("PATH", os.pathsep.join(map(str, folders)))


@pytest.fixture(scope="session")
def network():
    return nx.powerlaw_cluster_graph(300, 3, 0.3, seed=1)


@pytest.fixture(scope="session")
def edges(network):
    """In either direction at random, so that they have cycles as a directed graph too."""
    return np.random.default_rng(1).permuted(np.array(network.edges), axis=1)
