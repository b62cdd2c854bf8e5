import math
from fractions import Fraction

import pytest

import cachechain as cc


def test_a_search_takes_mappings_and_pairs():
    # One cache of 2 among 3 equally popular contents hits 2 p / 3.
    result = cc.solve(find="delivery", target={"user_hit": Fraction(1, 2)}, between=(0.5, 1))
    assert result.found.value == 0.75
    assert result.found.between.tolist() == [0.5, 1]
    assert cc.solve(find="capacity", target={"user_hit>=": 0.5}, between=(2, 3)).found.value == 2
    assert cc.solve(mu=1, find="lambda_", minimize="response_time").found.option == "lambda"
    assert "user hit probability" in result.plot().svg


def test_hitting_times_keep_their_fractions_and_their_infinities():
    ruin = [[1, 0, 0], [0.25, 0.5, 0.25], [0, 0, 1]]
    assert cc.chain(matrix=ruin, hitting=[1, 3], fractions=True).hitting.time_fractions == [0, 2, 0]
    one_end = cc.chain(matrix=ruin, hitting=3, fractions=True)
    assert one_end.hitting.probability_fractions[1] == Fraction(1, 2)
    assert one_end.hitting.time == one_end.hitting.time_fractions == [None, None, 0]
    assert one_end.to_pandas().hitting_time[1] == math.inf


def test_a_generator_at_a_time():
    chain = cc.chain(matrix=[[-2, 2], [0, 0]], start=1, at=0.5)
    assert abs(chain.after[0] - math.exp(-1)) <= chain.after_error


def test_a_curve_of_ids_in_memory():
    curve = cc.replay(list("abacadba"), capacity=["1:2:x2", "100%"])
    assert [result.counts.hits for result in curve.results] == [0, 2, 4]
    assert "miss ratio" in curve.plot().svg


def test_an_approximation_gives_its_characteristic_times_and_its_error():
    # Under uniform popularity a FIFO cache turns over in C misses, and 3 requests in 4 miss.
    (cache,) = cc.solve(policy="fifo", contents=400, capacity=100, method="approximate").characteristic_times
    assert cache.time == pytest.approx(100 / 0.75)
    # From a long simulation.
    answer = cc.solve(policy="s3fifo", contents=1000, capacity=100, popularity="zipf:0.8", method="approximate")
    assert answer.metrics.user_miss.value == pytest.approx(0.51997, abs=answer.measured_error)
    assert [each.list for each in answer.characteristic_times] == ["small", "ghost", "main"]
