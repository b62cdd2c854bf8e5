import gc
import random
import sys
import weakref
from fractions import Fraction

import numpy as np
import pytest

import cachechain as cc

FIVE = dict(popularity=[10, 5, 3, 2, 1], capacity=3)


def lru(held, memory, content, capacity):
    return [(1, (content, *(c for c in held if c != content))[:capacity], None)]


def clock(held, bits, content, capacity):
    bits = bits or frozenset()
    if content in held:
        return [(1, held, bits | {content})]
    while len(held) == capacity and held[-1] in bits:
        held, bits = (held[-1], *held[:-1]), bits - {held[-1]}
    return [(1, (content, *held)[:capacity], bits or None)]


def any_victim(held, memory, content, capacity):
    if content in held or len(held) < capacity:
        yield 1, {content, *held}, None
    else:
        yield from ((1 / capacity, {content, *held} - {victim}, None) for victim in held)


def miss(verb, **options):
    return getattr(cc, verb)(**options).metrics["user_miss"]


# The classroom pair's known fraction.
def test_a_rule_gets_exact_fractions():
    assert miss("solve", policy=cc.Rule("mine", lru), caches=2, delivery=0.9).fraction == Fraction(164003, 545600)


def test_rounded_probabilities_are_exact_again_and_sets_are_unordered():
    own = miss("solve", policy=cc.Rule("mine", any_victim), start="random", **FIVE)
    assert own.fraction == miss("solve", policy="random", fractions=True, **FIVE).fraction


@pytest.mark.parametrize(
    "options",
    [
        FIVE,
        dict(popularity=[3, 2, 1], delivery=[0.5, 0.9], start="AB,C"),
        dict(popularity=[3, 2, 1], theta=1, in_flight=1),
        dict(system="network", topology="path:2", contents=3, popularity="zipf:1", strategy="lcd"),
    ],
)
def test_a_rule_with_a_memory_is_the_policy_that_it_states(options):
    rule = cc.Rule("mine", clock)
    own, known = (cc.solve(policy=policy, **options).metrics for policy in (rule, "clock"))
    for name, metric in known.items():
        assert abs(own[name].value - metric.value) <= own[name].error + metric.error
    result = cc.verify(policy=rule, requests=2000, resolution=0.1, **options)
    assert result.verdict == "pass"
    assert "both use the rule 'mine'" in result.reason


def test_a_rule_that_ignores_names_is_merged_and_a_false_promise_is_refused():
    tiers = dict(popularity="tiers:3x9,40x1", capacity=3, max_states=1000)
    own = miss("solve", policy=cc.Rule("mine", lru, ignores_names=True), **tiers)
    assert own.value == pytest.approx(miss("solve", policy="lru", **tiers).value, abs=1e-10)
    with pytest.raises(cc.BadInput, match="said to ignore names"):
        cc.solve(policy=cc.Rule("mine", clock, ignores_names=True), **tiers)


def test_a_deterministic_rule_gives_the_policys_very_numbers():
    rule = cc.Rule("mine", clock, deterministic=True)
    effort = dict(requests=500, warmup=50, replications=4, threads=2, **FIVE)
    assert miss("simulate", policy=rule, **effort).value == miss("simulate", policy="clock", **effort).value
    ids = np.random.default_rng(1).zipf(1.3, 3000)
    own, known = cc.replay(ids, policy=[rule, "clock"], capacity=20).results
    assert (own.policy, own.counts) == ("mine", known.counts)


def test_rules_go_wherever_policies_do():
    rule = cc.Rule("clock", clock)
    frame = cc.sweep(vary={"policy": [rule, "clock", [rule, "lru"]]}, popularity=[3, 2, 1]).to_pandas()
    assert list(frame.policy) == ["own-clock", "clock", "own-clock,lru"]
    assert frame.user_miss[0] == frame.user_miss[1] > frame.user_miss[2]
    assert "AB{frozenset({0})}" in cc.chain(policy=rule).labels
    saved = cc.solve(policy=rule)
    assert cc.solve(saved, policy=rule).metrics == saved.metrics
    with pytest.raises(cc.BadInput, match="unknown policy 'own-clock'.*give the rule again"):
        cc.solve(saved)


def test_a_rule_is_a_standard_for_an_audit(tmp_path):
    program = tmp_path / "fifo.awk"
    program.write_text('!($1 in at) || n - at[$1] >= c { at[$1] = ++n } END { printf "%.6f\\n", n / NR }')
    command = ["awk", "-v", "c={capacity}", "-f", program, "{trace}"]
    fifo = cc.Rule("mine", lambda h, m, c, n: [(1, h if c in h else (c, *h)[:n], m)], deterministic=True)
    brief = dict(max_capacity=9, long_run=0, contents=12, diagnosis_time=600)
    assert cc.audit(command, policy=fifo, **brief).verdict == "pass"
    wrong = cc.audit(command, policy=cc.Rule("mine", clock, deterministic=True), **brief)
    assert (wrong.verdict, wrong.diagnosis) == ("fail", "another policy: it behaves as fifo")


@pytest.mark.parametrize("verb", ["solve", "simulate"])
@pytest.mark.parametrize(
    ("outcomes", "says"),
    [
        (None, "must give a list"),
        ((1, (), None), "must give a list"),
        ([(1, ())], "must give a list"),
        ([("1", (), None)], "no probability"),
        ([(float("nan"), (), None)], "probability from the rule 'mine'"),
        ([(1, (-1,), None)], "lists contents"),
        ([(1, ("A",), None)], "lists contents"),
        ([(1, (), [])], "unhashable"),
        ([(0.9, (), None)], "sum to 0.9"),
        ([(1, (99,), None)], "neither held nor requested"),
    ],
)
def test_a_rules_bad_answer_is_refused(verb, outcomes, says):
    with pytest.raises(cc.BadInput, match=says):
        getattr(cc, verb)(policy=cc.Rule("mine", lambda *_: outcomes))


def test_a_rule_that_draws_for_itself_is_refused():
    draw = random.Random(1)
    with pytest.raises(cc.BadInput, match="two different answers"):
        cc.solve(policy=cc.Rule("mine", lambda held, m, c, n: [(1, (c,) if draw.random() < 0.5 else held, m)]))


def test_a_memory_that_grows_for_ever_meets_the_limit():
    with pytest.raises(cc.Refused, match="max_states"):
        cc.solve(policy=cc.Rule("mine", lambda h, n, c, _: [(1, (c,), (n or 0) + 1)]), max_states=1000)


@pytest.mark.parametrize("verb", ["solve", "simulate", "verify"])
def test_a_rules_own_exception_is_passed_on(verb):
    with pytest.raises(ZeroDivisionError):
        getattr(cc, verb)(policy=cc.Rule("mine", lambda held, *_: [(1 / len(held), held, None)]))


def test_misuse_is_refused():
    with pytest.raises(cc.BadInput, match="give it a name"):
        cc.solve(policy=lru)
    with pytest.raises(cc.BadInput, match="two rules"):
        cc.solve(policy=[cc.Rule("mine", lru), cc.Rule("mine", clock)])
    with pytest.raises(cc.BadInput, match="cannot name a rule"):
        cc.Rule("a,b", lru)


def test_a_call_keeps_neither_the_rule_nor_its_memories():
    memory = ("kept",) * 2
    rule = cc.Rule("mine", lambda held, _, content, n: [(1, (content,), memory)])
    before, gone = sys.getrefcount(memory), weakref.ref(rule)
    cc.verify(policy=rule, requests=100, resolution=1)
    del rule
    gc.collect()
    assert (gone(), sys.getrefcount(memory)) == (None, before)
