import math
from datetime import timedelta
from fractions import Fraction

import pytest

import cachechain as cc


def test_a_time_to_live_is_a_number_or_a_timedelta():
    # Each of 10 equally popular contents misses with probability 1 / (1 + rate * T / 10).
    for ttl in (60, "1m", timedelta(minutes=1)):
        result = cc.solve(contents=10, capacity=math.inf, request_rate=2, ttl=ttl)
        assert result.metrics.user_miss.fraction == Fraction(1, 13)


def test_sizes_are_a_list_and_add_the_byte_miss():
    # Only the small content fits, and it then stays. The large one is 3/4 of the requested bytes.
    result = cc.solve(contents=2, sizes=[1, 3], capacity=2)
    assert result.metrics.byte_miss.fraction == Fraction(3, 4)
    assert cc.verify(result, requests=4000, resolution=0.05).verdict == "pass"


def test_a_range_is_named_with_the_keyword():
    with pytest.raises(ValueError, match=r"invalidations.*from 0 to below 1"):
        cc.solve(invalidations=1)
