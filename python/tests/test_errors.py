import inspect
import io
import logging
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cachechain as cc

VERBS = ["solve", "simulate", "verify", "chain", "sweep", "audit", "replay", "exercise"]


@pytest.mark.parametrize(
    ("verb", "options", "says"),
    [
        ("solve", dict(delivery=1.5), "delivery=1.5: "),
        ("solve", dict(mu=-1), "mu=-1: "),
        ("solve", dict(delivry=1), "did you mean delivery="),
        ("solve", dict(blocks=1), "help(cachechain.solve)"),
        ("solve", dict(system="vdo"), "did you mean 'vod'"),
        ("solve", dict(mu=1, channel_rate=2), "mu=1 sets the same thing"),
        ("solve", dict(theta=1), 'policy="static"; or theta="inf"; or in_flight=1'),
        ("solve", dict(capacity=object()), "capacity=: "),
        ("solve", dict(capacity=True), "capacity=True: "),
        ("solve", dict(capacity=[]), "empty"),
        ("solve", dict(output=True), "name of a file"),
        ("solve", dict(policy="lru\0fifo"), "zero byte"),
        ("solve", dict(popularity=[1, float("nan")]), "popularity="),
        ("solve", dict(popularity=Path("\udcff.csv")), "cannot read"),
        ("solve", dict(vary={"popularity": ["1;2"]}), "semicolon"),
        ("sweep", dict(vary={"capacity": []}), "vary="),
        ("sweep", dict(vary={"capacity": [1]}, mpi=True), "shard="),
        ("chain", dict(matrix=np.ones((2, 3))), "(2, 3)"),
        ("chain", dict(matrix=[[1, 0], [1]]), "row 2"),
        ("chain", dict(matrix=[[1, np.nan], [1, 0]]), "from '1' to '2'"),
        ("chain", dict(matrix=[[1, 1], [1, 0]]), "normalize=True"),
        ("chain", dict(matrix=np.ma.masked_equal(np.eye(2), 0)), "matrix="),
        ("chain", dict(matrix=pd.DataFrame(np.eye(2), ["a", "b"], ["a", "c"])), "same labels"),
        ("replay", dict(trace=[1.0, np.nan], capacity=1), "NaN"),
        ("replay", dict(trace=pd.Series([1, None], dtype="Int64"), capacity=1), "trace="),
        ("replay", dict(trace=np.ma.masked_equal([1, 2], 2), capacity=1), "None"),
        ("replay", dict(trace=np.eye(2, dtype=int), capacity=1), "one column"),
        ("replay", dict(trace=[], capacity=1), "no requests"),
        ("replay", dict(trace=[(1, "a"), (2, "a")], id_column=2, capacity=1), "no columns"),
        ("replay", dict(trace=io.StringIO("a\nb\na"), capacity=1), "not the open file"),
        ("solve", dict(popularity=io.StringIO("2020\n1\n2")), "not the open file"),
        ("solve", dict(mu=np.timedelta64(5, "ns")), "span of time"),
        ("sweep", dict(vary={"delivery": {0: 0.5, 1: 0.9}}), "no list of values"),
        ("sweep", dict(vary={"capacity": pd.DataFrame([[1, 2]])}), "no list of values"),
        ("sweep", dict(vary={"popularity": [Path("a{1}.txt")]}), "brace"),
        ("chain", dict(matrix=pd.DataFrame(np.eye(2), columns=[1, 2])), "same labels"),
        ("chain", dict(matrix=pd.crosstab(np.arange(2), np.arange(2), margins=True), normalize=True), "totals"),
        ("exercise", dict(problems=1, check=[0.4, 0.6]), "list of rows"),
        ("audit", dict(program='sim "a'), "quotation"),
        ("audit", dict(program=[]), "takes a command"),
    ],
)
def test_bad_input_is_named_in_pythons_terms(verb, options, says):
    with pytest.raises(cc.BadInput) as caught:
        getattr(cc, verb)(**options)
    assert says in str(caught.value) and "--" not in str(caught.value)


def test_the_classes_follow_the_librarys():
    assert issubclass(cc.Refused, cc.BadInput) and issubclass(cc.BadInput, ValueError)
    with pytest.raises(cc.Refused, match="memory limit of 1 MB"):
        cc.solve(contents=10**6, popularity="zipf:1", max_memory="1MB")
    with pytest.raises(cc.NoAnswer, match="\n  command: false --seed"):
        cc.audit("false --seed {seed}")


def test_users_text_is_not_reworded():
    with pytest.raises(cc.BadInput, match="'a --delivery b'"):
        cc.solve(policy="a --delivery b")


def test_a_result_survives_a_missing_gnuplot(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(cc.NoAnswer, match="gnuplot") as caught:
        cc.sweep(vary={"capacity": [1, 2]}, plot="miss.svg")
    assert len(caught.value.result.results) == 2


def test_notes_are_logged(caplog):
    with caplog.at_level(logging.WARNING, "cachechain"):
        assert cc.solve(seed=3).notes == ["seed= changes nothing here."]
    assert caplog.messages == ["note: seed= changes nothing here."]


@pytest.mark.parametrize("verb", VERBS)
def test_every_option_of_the_command_is_a_documented_keyword(root, verb):
    function = getattr(cc, verb)
    for system in ("caches", "vod", "network"):
        words = [root / "build" / "cachechain", verb, system, "--help"]
        lines = subprocess.run(words, capture_output=True, text=True, check=True).stdout.splitlines()
        names = [line.split()[0].strip("-,").replace("-", "_") for line in lines if line.startswith("  --")]
        assert len(names) > 5
        assert set(names) <= set(inspect.signature(function).parameters)
        assert all(f"    {name}" in function.__doc__ for name in names)


def test_the_stubs_know_the_keywords():
    Path("use.py").write_text(
        "import cachechain as cc\ncc.solve(delivery=0.9, lambda_=[1]).text()\ncc.solve(delivry=1)\n"
    )
    report = subprocess.run([sys.executable, "-m", "mypy", "--strict", "use.py"], capture_output=True, text=True).stdout
    (error,) = [line for line in report.splitlines() if "error:" in line]
    assert error.startswith("use.py:3") and "delivry" in error


def test_stored_messages_keep_the_commands_spelling():
    result = cc.simulate(requests=100, replications=1)
    assert "A single run gives no confidence interval. Raise replications=." in result.notes
    assert "A single run gives no confidence interval. Raise --replications." in result["notes"]
    rows = cc.sweep(vary={"contents": [3, 30]}, policy="clock", popularity="zipf:1", max_states=100)
    assert "(max_states=)" in rows.notes[-1] and "(max_states=)" in repr(rows)
    assert "(--max-states)" in rows.results[1].reason
    assert "requests= or replications=" in " ".join(repr(cc.verify(requests=10)).split())


def test_an_error_can_be_sent_to_another_process():
    with pytest.raises(cc.BadInput) as caught:
        cc.solve(delivery=1.5)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
