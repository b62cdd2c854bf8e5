"""The expected values follow from the data that each frame was made of."""

from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import cachechain as cc

MAKERS = [pd.DataFrame, pl.DataFrame, pa.table, pa.record_batch]
COLUMNS = [pd.Series, pl.Series, pa.array, lambda values: pa.chunked_array([values[:1], values[1:]])]


def static_miss(popularity, **options):
    """The cache holds the most popular content."""
    return cc.solve(policy="static", capacity=1, popularity=popularity, **options).metrics.user_miss.fraction


@pytest.mark.parametrize("make", MAKERS)
@pytest.mark.parametrize(
    "columns",
    [
        {"a": [0.9, 0.5], "b": [0.1, 0.5]},
        {"a": np.array([0.9, 0.5], "f4"), "b": np.array([0.1, 0.5], "f4")},
        {"state": ["a", "b"], "b": [0.1, 0.5], "a": [0.9, 0.5]},
        {"from": ["a", "a", "b", "b"], "to": ["a", "b", "a", "b"], "p": [0.9, 0.1, 0.5, 0.5]},
    ],
)
def test_a_matrix_is_read_by_its_columns(make, columns):
    # A two-state chain that leaves with a = 1/10 and b = 1/2 has π = (b, a) / (a + b).
    chain = cc.chain(matrix=make(columns), fractions=True)
    assert chain.labels == ["a", "b"]
    assert chain.classes[0].stationary_fractions == [Fraction(5, 6), Fraction(1, 6)]


@pytest.mark.parametrize("make", MAKERS)
def test_every_table_is_read_by_its_columns(make):
    assert static_miss(make({"id": [7, 9], "count": [3, 1]})) == Fraction(1, 4)
    assert static_miss(make({"views": [3, 1]})) == Fraction(1, 4)
    links = cc.solve("network", topology=make({"source": [1, 2, 3], "target": [2, 3, 4]}), capacity=1)
    assert links.metrics == cc.solve("network", topology=[(1, 2), (2, 3), (3, 4)], capacity=1).metrics
    assert cc.replay(make({"key": ["a", "b", "a"]}), capacity=2).results[0].counts.hits == 1
    assert cc.replay(make({"time": [1, 2], "key": [5, 5]}), capacity=2).results[0].counts.hits == 1
    with pytest.raises(cc.BadInput, match="id_column"):
        cc.replay(make({"a": [1, 2], "b": [5, 5]}), capacity=2)
    with pytest.raises(cc.BadInput, match="no list of values"):
        cc.sweep(vary={"capacity": make({"a": [1], "b": [2]})})


@pytest.mark.parametrize("make", COLUMNS)
def test_a_column_is_a_list_whose_nulls_are_refused(make):
    assert static_miss(make([3, 1])) == Fraction(1, 4)
    for ids in [7, 8, 7], ["a", "b", "a"]:
        assert cc.replay(make(ids), capacity=2).results[0].counts.hits == 1
        for trace in make([*ids, None, None]), list(make([*ids, None, None])):
            with pytest.raises(cc.BadInput, match="null"):
                cc.replay(trace, capacity=2)
    with pytest.raises(cc.BadInput):
        static_miss(make([3, None, 1]))


@pytest.mark.parametrize("kind", ["i8", "f8", "f4"])
def test_a_sparse_column_is_read_with_its_zeros(kind):
    sparse = pd.Series([0, 3, 0, 1], dtype=pd.SparseDtype(kind, 0))
    for popularity in sparse, sparse.array, sparse.to_frame():
        assert static_miss(popularity) == Fraction(1, 4)
    assert cc.replay(sparse, capacity=2).results[0].counts.hits == 1


def test_a_lazy_frame_is_refused():
    with pytest.raises(cc.BadInput, match="collect"):
        static_miss(pl.LazyFrame({"count": [3, 1]}))


def test_an_arrow_table_keeps_the_index_that_it_got_from_pandas():
    frame = pd.DataFrame([[0.5, 0.5], [0.9, 0.1]], index=["b", "a"], columns=["a", "b"])
    assert cc.chain(matrix=pa.table(frame)).to_numpy().tolist() == [[0.5, 0.5], [0.1, 0.9]]


@pytest.mark.parametrize("make", [dict, pd.Series])
def test_labelled_weights_that_end_in_their_sum_are_asked_about(make):
    series = make({"tide": 3, "fog": 1, "Итог": 4})
    with pytest.raises(cc.BadInput, match="total="):
        static_miss(series)
    assert static_miss(series, total=True) == Fraction(1, 4)
    assert static_miss(series, total=False) == Fraction(1, 2)
