import copy
import math
import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import cachechain as cc

# A two-state chain that leaves with a = 1/10 and b = 1/2 has π = (b, a) / (a + b).
ROWS = [[0.9, 0.1], [0.5, 0.5]]
STATIONARY = [Fraction(5, 6), Fraction(1, 6)]


@pytest.mark.parametrize(
    "delivery",
    [
        0.9,
        "90%",
        Fraction(9, 10),
        Decimal("0.9"),
        np.float64(0.9),
        np.float32(0.9),
        np.array(0.9),
        np.full(2, 0.9, "f4"),
        pd.Series([0.9, 0.9], dtype="f4"),
    ],
)
def test_every_kind_of_number_keeps_its_fraction(delivery):
    # The reference value of the classroom pair.
    assert cc.solve(caches=np.int64(2), delivery=delivery).metrics["user_miss"].fraction == Fraction(164003, 545600)


def test_a_fraction_may_have_more_digits_than_python_reads():
    # P^n = Π + (1 − a − b)^n (I − Π).
    entry = cc.chain(matrix=ROWS, power=7000, fractions=True).power[0]
    assert entry.fraction == STATIONARY[0] + Fraction(2, 5) ** 7000 * STATIONARY[1]


@pytest.mark.parametrize(
    "matrix",
    [
        ROWS,
        np.array(ROWS),
        np.array(ROWS, "f4"),
        scipy.sparse.csr_matrix(ROWS),
        scipy.sparse.csr_matrix(ROWS).todense(),
        scipy.sparse.coo_array(([0.9, 0.1, 0.25, 0.25, 0.5], ([0, 0, 1, 1, 1], [0, 1, 0, 0, 1]))),
        pd.DataFrame(ROWS, index=["a", "b"], columns=["a", "b"])[["b", "a"]],
        pd.DataFrame(ROWS, index=[0.0, 1.0], dtype="f4")[[1, 0]],
        pd.DataFrame(ROWS, index=["a", "b"]),
        pd.DataFrame(ROWS, columns=["a", "b"]),
        pd.DataFrame(ROWS, columns=["D", "E"]),
        pd.DataFrame({"from": [1, 1, 2, 2], "to": [1, 2, 1, 2], "p": [0.9, 0.1, 0.5, 0.5]}),
        {"a": {"b": 0.1, "a": 0.9}, "b": {"a": 0.5, "b": 0.5}},
        [[-1, 1], [5, -5]],
    ],
)
def test_every_kind_of_matrix(matrix):
    assert cc.chain(matrix=matrix, fractions=True).classes[0].stationary_fractions == STATIONARY


def test_a_square_frame_has_no_totals():
    counts = pd.DataFrame([[1, 1, 2], [1, 1, 2], [2, 2, 4]], columns=list("abc"))
    assert cc.chain(matrix=counts, normalize=True).classes[0].stationary.tolist() == [0.25, 0.25, 0.5]


def test_matrices_come_out_as_they_went_in():
    chain = cc.chain(matrix=np.array([[9, 5], [1, 5]]), transpose=True, normalize=True, power=2, start=2)
    assert chain.to_numpy().tolist() == ROWS
    np.testing.assert_allclose(chain.to_scipy("power").toarray(), np.array(ROWS) @ ROWS, rtol=0, atol=1e-15)
    np.testing.assert_allclose(chain.limit @ chain.to_numpy(), chain.limit, rtol=0, atol=1e-15)
    assert cc.chain(matrix=ROWS, fractions=True).to_pandas()["2"].tolist() == [Fraction(1, 10), Fraction(1, 2)]


@pytest.mark.parametrize(
    "popularity",
    [
        (3, 1),
        {(1, 2): 3, (3, 4): 1},
        pd.Series([3, 1], index=[7, 9]),
        pd.DataFrame({"name": ["a", "b"], "count": [3, 1]}),
        Path("uniform"),
    ],
)
def test_every_kind_of_popularity(popularity):
    Path("uniform").write_text("3\n1\n")
    assert cc.solve(policy="static", capacity=1, popularity=popularity).metrics.user_miss.value == 0.25


def test_tables_in_memory_are_read_as_their_files_are():
    Path("edges").write_text("a,b\nb,c\n")
    network = dict(origin="c", capacity=[1, {"a": 2}])
    assert (
        cc.solve("network", topology=[("a", "b"), ("b", "c")], **network).metrics
        == cc.solve("network", topology="edges", **network).metrics
    )
    Path("viewers").write_text("1 1 0 5\n2 1 1 5\n")
    viewers = np.array([[1, 1, 0, 5], [2, 1, 1, 5]])
    assert (
        cc.simulate("vod", workload=viewers, rounds=(0, 4), blocks=5).metrics
        == cc.simulate("vod", workload="viewers", rounds="0:4", blocks=5).metrics
    )
    key = cc.exercise(1, solution=True).questions
    assert cc.exercise(1, check={question.question: question.fraction for question in key})
    assert not cc.exercise(1, check={"1a": 2})


def test_a_class_from_a_scenario_and_a_list_of_ids(tmp_path):
    (tmp_path / "secret").write_text("a rather long secret")
    (tmp_path / "week.toml").write_text('problems = 1\nsecret = "secret"')
    (tmp_path / "in").mkdir()
    key = cc.exercise(tmp_path / "week.toml", student=17, solution=True).questions
    (tmp_path / "in" / "17.txt").write_text(f"1a = {key[0].fraction}")
    marks = cc.exercise(tmp_path / "week.toml", roster=[17, 18], check=tmp_path / "in").to_pandas()
    assert marks[["id", "right"]].values.tolist() == [["17", 1], ["18", 0]]


def test_varied_values_stand_for_themselves():
    frame = cc.sweep(caches=2, vary={"start": [["AB", "AC"]], "policy": "fifo,static", "delivery": [1]}).to_pandas()
    # Two FIFO caches from AB,AC miss 2/9, and static ones hold all three contents.
    assert frame.user_miss.tolist() == pytest.approx([2 / 9, 0], abs=1e-15)
    timed = cc.sweep("network", vary={"link_delay": [(1, 3), "1:2"]}).to_pandas()
    assert timed.link_delay.tolist() == ["1:3", "1:2"]
    assert cc.sweep(vary={"mu": [Fraction(1, 4), math.inf]}).to_pandas().mu.tolist() == [0.25, math.inf]
    assert cc.solve(delivery=[0, 1]).scenario["caches"] == 2


def test_a_result_has_the_members_of_its_json():
    result = cc.verify(requests=10)
    assert result.verdict == result["verdict"] == "inconclusive" and not result
    assert result.checks[0].pass_ is True and result.to_pandas()["pass"].dtype == bool
    assert list(result.estimates[0].counts)[0] == "requests" and "checks" in dir(result)
    assert result.estimates[0].metrics.user_miss.fraction is None
    assert pickle.loads(pickle.dumps(result)) == copy.deepcopy(result) == result
    assert not pickle.loads(pickle.dumps(result)) and not copy.copy(result) and copy.copy(cc.solve())
    with pytest.raises(AttributeError, match="verdict"):
        _ = result.verdikt


def test_a_result_names_its_files_from_where_it_was_made(monkeypatch):
    Path("viewers").write_text("1 1 0 5\n")
    path = str(Path("viewers").resolve())
    result = cc.simulate("vod", workload="viewers", blocks=5, vary={"capacity": [1, 2]})
    monkeypatch.chdir("/")
    assert result.scenario["workload"] == result.results[0].scenario["workload"] == path


def test_numpy_and_pandas_are_optional(python):
    ran = python(
        """import sys
sys.modules.update(numpy=None, pandas=None, scipy=None)
import cachechain as cc
print(cc.chain(matrix=[[0, 1], [1, 0]]).classes[0].stationary, cc.replay([1, 1], capacity=1).results[0].miss_ratio)
cc.solve().to_pandas()"""
    )
    assert ran.stdout == "[0.5, 0.5] 0.5\n"
    assert "pip install pandas" in ran.stderr


@pytest.mark.parametrize(
    "popularity",
    [
        {"B": 3, "A": 5, "C": 2},
        pd.Series([3, 5, 2], index=[2, 1, 3]),
        pd.DataFrame({"views": [3, 5, 2]}, index=list("BAC")),
        pd.DataFrame([(1, 5), (2, 3), (3, 2)]),
        pd.DataFrame({2020: [5, 3, 2]}),
        pd.DataFrame({"name": list("xyz"), 2020: [5, 3, 2]}),
        pd.DataFrame({"views": [100, 50, 30, 20]}),
        [[100], [50], [30], [10], [10]],
        [("x", 1.125), ("y", 1), ("z", 0.125)],
        np.array([(1, 0.5), (2, 0.3), (3, 0.2)], dtype=[("id", int), ("weight", "f4")]),
        np.array([0.5, 0.3, 0.2], ">f4"),
        pd.Series([0.5, 0.3, 0.2], dtype="Float32"),
    ],
)
def test_data_in_memory_is_not_guessed_at_wherever_it_stands(popularity):
    # The first content has half of each law's weight, and the cache holds just that.
    held = dict(policy="static", capacity=1, start="A")
    assert cc.solve(**held, popularity=popularity).metrics.user_miss.fraction == Fraction(1, 2)
    assert cc.solve({**held, "popularity": popularity}).metrics.user_miss.value == 0.5
    assert cc.sweep(**held, case=[{"popularity": popularity}]).to_pandas().user_miss.tolist() == [0.5]
    assert cc.sweep(**held, vary={"popularity": [[1, 3], popularity]}).to_pandas().user_miss.tolist() == [0.75, 0.5]


def test_a_frame_without_headings_is_its_rows():
    edges, viewers = [(1, 2), (2, 3)], [(1, 0, 1, 0), (2, 0, 3, 5), (3, 1, 4, 0)]
    maps = cc.sweep("network", origin=1, vary={"topology": [edges, pd.DataFrame(edges), [(0, 1), *edges]]})
    plain, framed, longer = maps.to_pandas().hops
    assert plain == framed != longer
    proxy = dict(system="vod", blocks=10, capacity=5, bandwidth=2)
    assert cc.simulate(workload=pd.DataFrame(viewers), **proxy).counts == cc.simulate(workload=viewers, **proxy).counts


def test_labelled_capacities_go_to_their_routers():
    for capacity in {"c": 0, "b": 1, "a": 2}, pd.Series({"c": 0, "b": 1, "a": 2}):
        result = cc.solve("network", topology=[("a", "b"), ("b", "c")], origin="c", capacity=capacity)
        assert result.scenario["capacity"] == [2, 1, 0]


def test_a_result_is_a_scenario_that_keywords_override():
    brief = dict(requests=200, replications=2)
    assert (
        cc.simulate(cc.solve(mu=2), delay_law="fixed", origin_law="uniform", **brief).metrics
        == cc.simulate(mu=2, delay_law="fixed", origin_law="uniform", **brief).metrics
    )
    laws = dict(run="simulate", vary={"delay_law": ["fixed", "uniform"]}, **brief)
    swept = cc.sweep(cc.solve(mu=2), **laws)
    times = [rows.to_pandas().response_time.tolist() for rows in (swept, cc.sweep(swept), cc.sweep(mu=2, **laws))]
    assert times[0] == times[1] == times[2]
    assert "Timed mode stays on" in cc.simulate("network", timed=False, chunks=2, **brief).notes[0]
    assert "chunks" not in cc.simulate(cc.simulate("network", timed=True, **brief), timed=False).scenario
    with pytest.raises(cc.BadInput, match="add contents=4"):
        cc.solve(cc.solve(), popularity=[1, 2, 3, 4])
    chain = cc.chain({"matrix": ROWS})
    assert "not about it" in cc.solve(chain).notes[0]
    with pytest.raises(cc.BadInput, match="give the data again"):
        cc.chain(chain)
