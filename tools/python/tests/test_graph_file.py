"""The pages in `formats` are enough to read what the converter writes."""

from collections import Counter
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
import tss_reader

import targetset

FORMATS = Path(__file__).parents[3] / "formats"


@pytest.mark.parametrize("name", ["v1", "v1-directed-compressed", "v2", "v2-directed-compressed"])
def test_the_golden_files(name):
    found = tss_reader.read((FORMATS / f"{name}.tss").read_bytes())
    assert (found.version, found.directed, found.rounded) == (
        int(name[1]),
        "-" in name,
        name.startswith("v2-"),
    )
    assert set(found.labels) == {5, 7, 300, 2**64 - 1, "ann", "anna", "Zoë"}
    assert len(found.arcs) == (6 if found.directed else 12)
    assert found.arcs[7, 300] == (Decimal("0.8") if found.version == 2 else None)


@pytest.mark.parametrize("weights", [None, "auto"])
@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("directed", [False, True])
def test_a_graph_of_many_blocks(directed, compress, weights):
    random = np.random.default_rng(1)
    names = [[v, 2**64 - v, f"né{v}"][v % 3] for v in range(1, 901)]
    ends = (random.random((12_000, 2)) ** 2 * len(names)).astype(int).tolist()
    rows = [(names[a], names[b], Decimal(a * a + b) / 100) for a, b in ends]
    expected = Counter()
    for a, b, weight in rows:
        for arc in {(a, b), (a, b) if directed else (b, a)} if a != b else ():
            expected[arc] += weight
    targetset.convert(rows, "g.tss", columns=(0, 1), weights=weights, directed=directed, compress=compress)
    found = tss_reader.read(Path("g.tss").read_bytes())
    assert found.arcs == (dict(expected) if weights else dict.fromkeys(expected))
