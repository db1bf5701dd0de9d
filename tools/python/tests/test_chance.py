"""Uncertain thresholds, seeds that decline, and the standard models."""

import networkx as nx
import pytest

import targetset


def assert_mean(result, expected):
    assert abs(result.estimate.mean - expected) <= 4 * result.estimate.error + 1e-9


@pytest.mark.parametrize(
    ("chance", "expected"),
    [
        ({"accept": 0.5}, 2.5),
        ({"accept": {0: 0.25}, "default_accept": 1}, 1.25),
        ({"transmit": 0.25}, 2),
        ({"model": "lt"}, 5),
    ],
)
def test_the_expected_reach_of_a_hub(chance, expected):
    assert_mean(targetset.verify(nx.star_graph(4), [0], scenarios=4000, **chance), expected)


def test_shares_from_attributes():
    star = nx.star_graph(4)
    nx.set_node_attributes(star, 0.2, "low")
    nx.set_node_attributes(star, 0.3, "high")
    # The hub needs one leaf of four for half of its range, and then all follow.
    activation = targetset.verify(star, [1], targetset.Shares("low", "high"), scenarios=4000)
    assert_mean(activation, 3)
    assert activation.chances()[0] == pytest.approx(0.5, abs=0.04)
    assert targetset.verify(star, [1], targetset.Shares("low")).is_target_set


def test_a_model_is_solved_with_a_certificate():
    solution = targetset.solve(nx.star_graph(4), model="ic", budget=1, bound=True)
    assert solution.seeds == [0]
    assert solution.value_bound >= 5
    assert 0.5 < solution.confidence < 1
    assert_mean(solution, 5)


def test_a_brittle_set_names_the_keyword():
    solution = targetset.solve(nx.complete_graph(200))
    assert solution.stress.mean < 100
    assert any("accept" in note and "--" not in note for note in solution.notes)


def test_chance_needs_an_aim():
    with pytest.raises(ValueError, match="`cover`"):
        targetset.solve(nx.star_graph(4), accept=0.5)
