"""Replays with sizes, times and operations. The expected values are those of the same rows in a file."""

from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas
import polars
import pyarrow
import pytest

import cachechain as cc

ROWS = {
    "time": pandas.to_datetime(["2031-02-03 04:05:00.25"] * 6) + pandas.to_timedelta([0, 1, 2, 3, 4, 9], unit="s"),
    "key": ["a", "# b", "a", "a", "a", "# b"],
    "size": [600, 600, 600, None, 700, 600],
    "op": ["get", "get", "get", "delete", "get", "get"],
}
OPTIONS = {"capacity": ["1KB", "2KB", float("inf")], "ttl": timedelta(seconds=5), "op_column": "op"}


@pytest.mark.parametrize("convert", [lambda frame: frame, polars.from_pandas, pyarrow.Table.from_pandas])
def test_a_frame_takes_the_options_of_a_file(convert, tmp_path):
    frame = pandas.DataFrame(ROWS)
    frame.to_csv(tmp_path / "log.csv", index=False)
    from_file = cc.replay(tmp_path / "log.csv", **OPTIONS)
    assert [result.counts.misses for result in from_file.results] == [5, 4, 4]
    assert cc.replay(convert(frame), **OPTIONS).results == from_file.results


def test_a_frame_may_have_lists_of_ids_and_a_bad_row_is_named():
    blocks = pyarrow.table({"turn": [1, 2], "blocks": [[7, 8], [7, 9, 8]]})
    assert cc.replay(blocks, id_column="blocks", capacity=3).results[0].counts.hits == 2
    with pytest.raises(cc.BadInput, match="line 4.*skip_bad_lines"):
        cc.replay(pandas.DataFrame(ROWS), capacity="1KB")


def test_several_paths_are_one_trace_and_a_list_of_texts_is_still_ids(tmp_path):
    paths = [str(tmp_path / name) for name in "ab"]
    for path in paths:
        Path(path).write_text("1\n2\n3\n")
    both = cc.replay(*paths, capacity=3)
    assert both.results[0].counts.hits == 3
    assert cc.replay(scenario=both).results == both.results
    assert cc.replay(paths, capacity=3).results[0].counts.requests == 2
    with pytest.raises(cc.BadInput, match="paths"):
        cc.replay([1, 2], 100)


def test_a_search_and_alternatives():
    ids = [1, 2, 3] * 10
    assert cc.replay(ids, find="capacity", target="hit_ratio=0.9").found.value == 3
    table = cc.replay(pandas.DataFrame(ROWS), capacity=9, vary={"ttl": ["1s", "1m"]}).to_pandas()
    assert table.ttl.tolist() == ["1s", "1m"]
    assert table.misses.tolist() == [6, 2]


def test_a_rule_that_is_called_tinylfu_is_still_the_users_own():
    never = cc.Rule("tinylfu", lambda held, memory, content, capacity: [(1, (), None)], deterministic=True)
    assert cc.replay([1, 1], policy=never, capacity=1).results[0].counts.hits == 0
    assert cc.replay([1, 1], policy="tinylfu", capacity=1).results[0].counts.hits == 1


def fifo_with_a_clock(ttl):
    def make(capacity):
        ends = {}

        def serve(key, time, op, size):
            while ends and next(iter(ends.values())) <= time:
                del ends[next(iter(ends))]
            if op == "delete":
                return ends.pop(key, None)
            if key in ends:
                return True
            if len(ends) == capacity:
                del ends[next(iter(ends))]
            ends[key] = time + ttl
            return False

        return serve

    return make


def test_a_cache_in_python_is_audited_with_deletes_and_a_clock():
    options = {"policy": "fifo", "features": "deletes", "ttl": 20, "max_capacity": 8, "long_run": 0}
    assert cc.audit(fifo_with_a_clock(20), **options).verdict == "pass"
    early = cc.audit(fifo_with_a_clock(19), **options, diagnosis_time=60)
    assert early.diagnosis == "entries expire a second early"
    assert len(early.counterexample.lines) == 2


def test_ids_in_memory_are_sampled_as_their_file_is(tmp_path):
    ids = [request * request % 20011 for request in range(40_000)]
    path = tmp_path / "ids.txt"
    path.write_text("".join(f"{id_}\n" for id_ in ids))
    options = {"policy": "arc", "capacity": 4000, "sample": 0.1}
    in_memory = cc.replay(np.array(ids), **options).results[0]
    assert in_memory.sampled_share == 0.1
    assert in_memory == cc.replay(path, **options).results[0]
