from datetime import timedelta
from fractions import Fraction

import pytest

import cachechain as cc


def test_routing_is_a_keyword():
    # A cache of one place holds the last content that it was sent: (16 + 4) / 60 + (9 + 1) / 40.
    result = cc.solve(popularity=[4, 3, 2, 1], caches=2, capacity=1, routing="hash")
    assert result.metrics.user_hit.fraction == Fraction(7, 12)


def test_a_fetch_time_is_a_number_or_a_timedelta():
    # Without room, r D / (1 + r D) of the requests join a fetch. Each content's rate r is 1 / 2.
    for fetch_time in (6, "6s", timedelta(seconds=6)):
        result = cc.solve(contents=2, capacity=0, fetch_time=fetch_time)
        assert result.metrics.delayed_hit.fraction == Fraction(3, 4)


def test_tiers_take_a_list_of_capacities_and_of_policies():
    # The first tier holds one of three equally popular contents, and the second holds all.
    result = cc.solve("network", topology="levels:2,1", contents=3, capacity=[1, 3], policy=["lru", "fifo"])
    assert result.metrics.tier_hit_1.value == pytest.approx(1 / 3)
    assert result.metrics.tier_hit_2.value == pytest.approx(1)


def test_a_refusal_names_the_keywords():
    with pytest.raises(ValueError, match=r"fetch_time"):
        cc.solve(fetch_time=1, mu=1)
