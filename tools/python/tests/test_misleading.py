"""Arguments that could be meant in two ways."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import targetset

STAR = [(5, 0), (5, 1), (5, 2)]


@pytest.mark.parametrize(
    "mask",
    [
        np.array([False, False, True, True]),
        [False, False, True, True],
        pd.Series({5: True, 0: False, 2: True}),
    ],
)
def test_a_mask_of_booleans(mask):
    assert sorted(targetset.solve(STAR, include=mask).seeds) == [2, 5]


def test_a_mask_of_numbers_or_of_another_length():
    with pytest.warns(UserWarning, match="astype"):
        assert sorted(targetset.solve(STAR, include=np.array([0, 0, 1, 1])).seeds) == [0, 1]
    with pytest.raises(ValueError, match="2 booleans for 4 nodes"):
        targetset.solve(STAR, exclude=[True, False])


def test_a_small_threshold_with_weights():
    with pytest.warns(UserWarning, match="fraction:0.3"):
        assert targetset.solve([(1, 2, 5)], 0.3, weights="auto").size == 1


def test_a_threshold_from_an_attribute():
    path = nx.path_graph(3)
    nx.set_node_attributes(path, 9, "need")
    nx.set_node_attributes(path, 9, "degree")
    assert targetset.solve(path, "need").size == 3
    assert targetset.solve(path, "degree").size == 1


def test_a_start_may_have_nodes_that_have_left():
    with pytest.warns(UserWarning, match="skipped 1 .* 'gone'"):
        assert targetset.solve(STAR, start=[5, "gone"]).seeds == [5]


def test_two_long_rows():
    graph = targetset.open(np.array([[0, 0, 0, 0], [1, 2, 3, 4]]), weights=[1, 2, 3, 4])
    assert (graph.degrees().tolist(), graph.weight_range) == ([4, 1, 1, 1, 1], (1, 4))


def test_automatic_weights_as_in_the_shell():
    for columns in (["index", "from", "to", "minutes"], ["year", "from", "to", "edge_weight"]):
        frame = pd.DataFrame([[0, "a", "b", 7]], columns=columns)
        assert targetset.open(frame, weights="auto").weight_range == (7, 7)


def test_directions():
    gephi = pd.DataFrame({"Source": ["a", "b"], "Target": ["b", "c"], "Type": ["Directed", "Undirected"]})
    assert targetset.open(gephi, directed=True).degrees().tolist() == [0, 2, 1]
    with pytest.warns(UserWarning, match="directed=True"):
        targetset.open(gephi)
    with pytest.warns(UserWarning, match=r"columns=\('followee', 'follower'\)"):
        targetset.open(pd.DataFrame({"follower": [1], "followee": [2]}), directed=True)
    with pytest.warns(UserWarning, match="spontaneous"):
        assert targetset.solve(STAR, directed=True).size == 0
