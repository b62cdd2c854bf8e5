"""Each piece of work here would take hours, so a call that does not stop ends in a time-out."""

import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import cachechain as cc

ENDLESS = dict(requests=10**11, replications=64, contents=50, capacity=5)


class Enough(Exception):
    pass


def enough(line):
    raise Enough(line)


def join_workers():
    for thread in threading.enumerate():
        if thread.name == "cachechain":
            thread.join(60)
            assert not thread.is_alive()


@pytest.mark.parametrize(
    "work",
    [
        lambda **more: cc.simulate(**ENDLESS, **more),
        lambda **more: cc.verify(**ENDLESS, **more),
        lambda **more: cc.sweep(run="simulate", vary={"seed": range(99)}, **ENDLESS, **more),
        lambda **more: cc.audit("sleep 9999", time_limit=9999, **more),
    ],
)
def test_ctrl_c_stops_the_work(work):
    with pytest.raises(KeyboardInterrupt):
        work(progress=lambda line: signal.raise_signal(signal.SIGINT))
    join_workers()
    assert cc.solve().metrics.user_miss.value == pytest.approx(1 / 3)


def test_a_stopped_sweep_keeps_its_rows(caplog):
    options = dict(run="simulate", vary={"requests": [100, 10**11]}, contents=50, threads=1)
    stop_at_second = lambda line: enough(line) if line.startswith("2 points: 50") else None  # noqa: E731
    with pytest.raises(Enough) as caught:
        cc.sweep(**options, progress=stop_at_second)
    assert caught.value.result.to_pandas().requests.tolist() == [100]
    with pytest.raises(Enough):
        cc.sweep(**options, progress=stop_at_second, output="rows.csv")
    assert Path("rows.csv.journal").exists() and "resume=True goes on" in caplog.text


def test_other_threads_run_meanwhile():
    has_begun, is_over = threading.Event(), threading.Event()

    def watch(line):
        has_begun.set()
        if is_over.is_set():
            enough(line)

    with ThreadPoolExecutor(1) as pool:
        endless = pool.submit(cc.simulate, **ENDLESS, progress=watch)
        try:
            assert has_begun.wait(60)
            assert cc.solve().metrics.user_miss.value == pytest.approx(1 / 3)
        finally:
            is_over.set()
        assert isinstance(endless.exception(60), Enough)


def test_the_callers_own_children_are_left_alone():
    children = []

    def start_child(line):
        if not children:
            children.append(subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE))
            Path("started").touch()

    cc.audit(["sh", "-c", "until [ -e started ]; do sleep 0.05; done; echo 0.5"], replications=2, progress=start_child)
    children[0].communicate(b"\n", timeout=60)
    assert children[0].returncode == 0


def test_a_child_forked_during_parallel_work_gets_the_same_numbers(python):
    ran = python(
        f"""import multiprocessing, cachechain as cc
def miss(seed):
    return cc.simulate(requests=5000, seed=seed).metrics.user_miss.value
expected = miss(1)
def fork(line):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        print(pool.apply_async(miss, [1]).get(60) == expected)
    raise SystemExit
cc.simulate(**{ENDLESS}, progress=fork)"""
    )
    assert ran.stdout == "True\n"
