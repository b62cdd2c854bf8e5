"""The expected values are what the command prints."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import cachechain as cc

SYSTEMS = {
    "caches": ("--policy lru,random --delivery 9/10", dict(policy=["lru", "random"], delivery=Fraction(9, 10))),
    "delays": (
        "--contents 2 --capacity 1 --lambda 2 --theta 1 --in-flight 1",
        dict(contents=2, capacity=1, lambda_=2, theta=1, in_flight=1),
    ),
    "vod": (
        "--blocks 3 --capacity 3 --videos 2 --arrivals bernoulli --gap 2 --bandwidth 1",
        dict(blocks=3, capacity=3, videos=2, arrivals="bernoulli", gap=2, bandwidth=1),
    ),
    "network": ("--topology path:2 --popularity 4,3,2,1", dict(topology="path:2", popularity=np.arange(4, 0, -1))),
}
VERBS = [
    ("solve", "", {}),
    ("solve", "--vary capacity=1,2", dict(vary={"capacity": range(1, 3)})),
    ("simulate", "--requests 500 --seed 7", dict(requests=500, seed=7)),
    (
        "simulate",
        "--requests 500 --case capacity=1 --case capacity=2",
        dict(requests=500, case=[{"capacity": 1}, {"capacity": 2}]),
    ),
    ("verify", "--requests 500", dict(requests=500)),
    ("chain", "--show states", dict(show="states")),
    ("sweep", "--vary capacity=1,2", dict(vary={"capacity": [1, 2]})),
    (
        "sweep",
        "--vary capacity=1,2 --run verify --requests 200",
        dict(vary={"capacity": [1, 2]}, run="verify", requests=200),
    ),
]


def assert_same(result, command, line):
    assert result.to_dict() == json.loads(command(line))
    for format in ("json", "csv", "table"):
        assert result.text(format) == command(line, format)


@pytest.mark.parametrize("name", SYSTEMS)
@pytest.mark.parametrize(("verb", "words", "keywords"), VERBS)
def test_each_verb_on_each_system(command, name, verb, words, keywords):
    system = "caches" if name == "delays" else name
    result = getattr(cc, verb)(system, **SYSTEMS[name][1], **keywords)
    assert_same(result, command, f"{verb} {system} {SYSTEMS[name][0]} {words}")


def test_audit(command):
    assert_same(cc.audit(["echo", 0.5], replications=2), command, "audit --replications 2 -- echo 0.5")


def test_exercise(command):
    assert_same(cc.exercise([1, "loss"], seed=42, solution=True), command, "exercise 1,loss --seed 42 --solution")


@pytest.mark.parametrize("independent", [False, True])
def test_replay_of_any_kind_of_ids(command, independent):
    draw = np.random.default_rng(1)
    # New ids keep coming, in another order than their numbers.
    ids = draw.permutation(4000)[draw.integers(np.arange(6000) // 2 + 1)]
    np.savetxt("trace.txt", ids, fmt="%d")
    options = dict(policy="lru,fifo,random,lfu,belady", capacity=[7, 600], warmup=50, independent=independent)
    line = "replay trace.txt --policy lru,fifo,random,lfu,belady --capacity 7,600 --warmup 50"
    line += " --independent" * independent
    assert_same(cc.replay(Path("trace.txt"), **options), command, line)
    expected = json.loads(command(line))
    for trace in (
        ids,
        ids.astype(">i2"),
        ids.astype("u4"),
        -ids << 40,
        np.repeat(ids, 2)[::2],
        ids + 0.5,
        ids.tolist(),
        (f"key{i}" for i in ids),
    ):
        result = cc.replay(trace, **options).to_dict()
        assert (result["distinct"], result["results"]) == (expected["distinct"], expected["results"])


def test_a_result_is_a_scenario():
    first = cc.simulate(policy=["lru", "fifo"], popularity=[Fraction(1, 3), 1, 2], mu=2, requests=300, output="r.json")
    for again in (
        cc.simulate(first),
        cc.simulate(first.scenario),
        cc.simulate(**first.scenario),
        cc.simulate("r.json"),
    ):
        assert again == first
    assert cc.solve(first, alpha=2).scenario["timeout-rate"] == 2


def test_a_sweep_of_the_command_is_resumed(command):
    command("sweep --vary delivery=0.5,1 --output rows.csv", "csv")
    result = cc.sweep(vary={"delivery": [0.5, 1]}, output="rows.csv", resume=True)
    assert "Resuming with 2 of 2 points done." in result.notes
