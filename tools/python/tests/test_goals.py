"""Costs, values, goals and weighted thresholds, in each form that Python takes them."""

import random
from array import array
from decimal import Decimal

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from cynetdiff.utils import networkx_to_lt_model

import targetset

COSTS = {"a": 0.1, "b": 5, "c": 0.2, "d": 5}
RING = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")]


def test_costs_come_in_every_form():
    graph = nx.Graph(RING)
    nx.set_node_attributes(graph, COSTS, "price")
    named = igraph.Graph.TupleList(RING)
    named.vs["price"] = list(COSTS.values())
    forms = [
        (graph, {"costs": "price"}),
        (named, {"costs": "price"}),
        (RING, {"costs": COSTS}),
        (RING, {"costs": pd.Series(COSTS)[::-1]}),
        (RING, {"costs": np.array(list(COSTS.values()))}),
        (RING, {"costs": {"a": Decimal("0.1"), "c": Decimal("0.2")}, "default_cost": 5}),
    ]
    for source, costs in forms:
        solution = targetset.solve(source, 2, budget=0.3, bound=True, **costs)
        assert (sorted(solution.seeds), solution.cost, solution.value_bound) == (["a", "c"], 0.3, 4)
        assert not targetset.verify(source, ["b"], 2, budget=0.3, **costs)


def test_a_goal_changes_the_verdict_and_not_the_process():
    path = nx.path_graph(5)
    late = targetset.verify(path, [0], 1, within=2, values=[1, 1, 1, 0, 4])
    assert late.is_target_set and not late.meets_goal
    assert (late.active, late.value, late.total_value, late.rounds) == (3, 3, 7, 4)
    assert targetset.solve(path, 1, within=2).seeds == [2]
    assert targetset.solve(path, 1, within=1, cover=0.6, include=[0], exclude=[1]).size == 2


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"costs": [1, -1, 1, 1]}, "`costs` holds -1"),
        ({"values": {"a": 1}}, "`default_value`"),
        ({"cover": 0.5, "budget": 1}, "`cover` and `budget`"),
        ({"include": ["a"], "exclude": ["a"]}, "both included and excluded"),
        ({"within": 1, "algorithm": "tss"}, "`algorithm` auto"),
    ],
)
def test_a_bad_goal_names_its_keyword(keywords, words):
    with pytest.raises(ValueError, match=words):
        targetset.solve(RING, **keywords)


def test_the_weighted_spread_agrees_with_cynetdiff():
    rng = random.Random(1)
    graph = nx.gnp_random_graph(200, 0.04, seed=1, directed=True)
    for _, _, data in graph.edges(data=True):
        data["weight"] = rng.randint(1, 9)
    totals = dict(graph.in_degree(weight="weight"))
    # Halfway between two sums, so that no rounding in single precision decides.
    thresholds = {v: rng.randint(0, max(totals[v] - 1, 0)) + 0.5 for v in graph}
    for _, v, data in graph.edges(data=True):
        data["influence"] = data["weight"] / (totals[v] + 1)
    for count in (3, 10, 30):
        seeds = rng.sample(list(graph), count)
        model, _ = networkx_to_lt_model(graph)
        model.set_seeds(seeds)
        model._assign_thresholds(array("f", [thresholds[v] / (totals[v] + 1) for v in graph]))
        model.advance_until_completion()
        ours = targetset.verify(graph, seeds, thresholds, weights="weight")
        assert set(ours.activation_rounds()) == set(model.get_activated_nodes())
