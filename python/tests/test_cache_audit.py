import functools
import sys
from collections import OrderedDict
from pathlib import Path

import numpy as np
import pytest

import cachechain as cc

ADAPTERS = Path(__file__).resolve().parents[2] / "docs" / "examples" / "adapters"
BRIEF = dict(max_capacity=9, long_run=0, diagnosis_time=600)


def ordered(capacity, on_hit=OrderedDict.move_to_end):
    held = OrderedDict()

    def serve(key):
        if hit := key in held:
            on_hit(held, key)
        else:
            held[key] = None
            if len(held) > capacity:
                held.popitem(last=False)
        return hit

    return serve


fifo = functools.partial(ordered, on_hit=lambda held, key: None)


def test_one_line_audits_a_cache():
    result = cc.audit(ordered, policy="lru")
    assert result.verdict == "pass"
    assert list(result.covered.capacity) == [1, 10_000]


def test_a_cache_is_named_and_a_wrong_claim_is_shown():
    assert cc.audit(fifo, policy="any", **BRIEF).identified == "fifo"
    wrong = cc.audit(fifo, **BRIEF)
    assert wrong.verdict == "fail"
    assert wrong.diagnosis == "another policy: it behaves as fifo"
    serve = fifo(wrong.counterexample.scenario["capacity"])
    assert [serve(key) for key in wrong.counterexample.trace][-1] == wrong.counterexample.reported


def test_an_own_rule_is_the_standard():
    def step(held, memory, content, capacity):
        return [(1, held if content in held else (content, *held)[:capacity], None)]

    rule = cc.Rule("mine", step, deterministic=True)
    assert cc.audit(fifo, policy=rule, max_capacity=4, long_run=0).verdict == "pass"


def test_an_exception_is_a_crash(tmp_path):
    def make(capacity):
        return ordered(capacity + 0 // (capacity - 1))

    result = cc.audit(make, keep=tmp_path, **BRIEF)
    assert result.verdict == "inconclusive"
    assert "ZeroDivisionError" in result.crashes[0].message
    assert Path(result.crashes[0].file).parent == tmp_path
    assert cc.audit(make, min_capacity=2, **BRIEF).verdict == "pass"


def test_only_a_truth_value_is_an_answer():
    def with_numpy(capacity):
        serve = ordered(capacity)
        return lambda key: np.bool_(serve(key))

    assert cc.audit(with_numpy, **BRIEF).verdict == "pass"
    with pytest.raises(cc.NoAnswer, match="returned None"):
        cc.audit(lambda capacity: {}.get, **BRIEF)
    with pytest.raises(cc.NoAnswer, match="must return a function"):
        cc.audit(lambda capacity: {}, **BRIEF)


def test_the_manuals_python_adapter():
    assert cc.audit([sys.executable, ADAPTERS / "adapter.py", "{capacity}"], stream=True, **BRIEF).verdict == "pass"
