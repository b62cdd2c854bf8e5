"""The speed of every engine beside another build, which must give the same numbers."""

import ctypes
import shlex
import statistics
import tempfile
from pathlib import Path
from typing import Any

from measuring import COMMAND, HELPER, PAIR, TEXT_TRACES, ZIPF, Cost, measure_once, row, write_text_trace

PROXY_POLICIES = "lru fifo random lfu cc carte-block lfu-window lru-window ccvc carte".split()
CACHE_POLICIES = "lru fifo random qlru:0.5 sampled-lru climb clock sieve lfu slru 2q s3fifo arc".split()
ONCE = "--warmup 0 --replications 1"
TURNS = 9


def numbers_of(run: Cost) -> Any:
    if not run.output.startswith("{"):
        return run.output
    result = run.result()
    if "results" in result:
        return [one["counts"] for one in result["results"]]
    return {name: metric["value"] for name, metric in result["metrics"].items()}


def agree(ours: Cost, theirs: Cost) -> bool:
    """Two answers by formula must agree within their stated errors, and all other numbers to the bit."""
    if not (ours.output.startswith("{") and ours.result().get("method") == "formula"):
        return bool(numbers_of(ours) == numbers_of(theirs))
    own = ours.result()["metrics"]
    return all(
        abs(own[name]["value"] - metric["value"]) <= own[name]["error"] + metric["error"]
        for name, metric in theirs.result()["metrics"].items()
    )


def beside(baseline: str, work: str, line: str, form: str = "json") -> None:
    words = [*shlex.split(line), "--threads", "1", "--format", form]
    # In turns, so that both see the same machine.
    pairs = [(measure_once([COMMAND, *words]), measure_once([baseline, *words])) for _ in range(TURNS)]
    ours, theirs = pairs[0]
    if not agree(ours, theirs):
        raise SystemExit(f"{line} gives other numbers than the baseline")
    # A busy machine only adds time, so the least of each is the steadiest measure.
    least, their_least = (min(run.cpu for run in runs) for runs in zip(*pairs, strict=True))
    by_turn = statistics.median(old.cpu / new.cpu for new, old in pairs)
    row(work, f"{least:.2f} CPU s", f"{their_least / least:.2f} times as fast; the median turn has {by_turn:.2f}")


def simulators(baseline: str) -> None:
    beside(baseline, "The classroom pair's sampler", f"simulate {PAIR} --requests 2e6 --replications 128")
    for policy in CACHE_POLICIES:
        cache = f"--policy {policy} --contents 1e4 --capacity 1000 {ZIPF}"
        beside(baseline, f"Sampling one cache, {policy}", f"simulate {cache} --requests 2e7 {ONCE}")
    beside(baseline, "Events without delays", f"simulate {PAIR} --engine eventsim --requests 1e7 {ONCE}")
    beside(baseline, "Scenario IV", f"simulate {PAIR} --theta 1 --requests 4e6 {ONCE}")
    for policy in PROXY_POLICIES:
        beside(baseline, f"Four runs of the proxy, {policy}", f"simulate vod --replications 4 --policy {policy}")
    proxy_without_store_bypass(baseline)
    tree = f"--topology tree:2,4 --contents 1000 --capacity 20 {ZIPF}"
    beside(baseline, "Instant mode on tree:2,4", f"simulate network {tree} --requests 1e7 {ONCE}")
    beside(baseline, "Timed mode on tree:2,4", f"simulate network {tree} --timed --requests 5000 {ONCE}")


def proxy_without_store_bypass(baseline: str) -> None:
    """Some machines forbid loads to overtake stores. Linux lets a process and its children ask for that."""
    set_speculation_control, store_bypass, enable, disable = 53, 0, 2, 4
    prctl = ctypes.CDLL(None).prctl
    if prctl(set_speculation_control, store_bypass, disable, 0, 0) == 0:
        line = "simulate vod --replications 4 --policy carte-block"
        beside(baseline, "Four runs of the proxy, carte-block, without speculative store bypass", line)
        prctl(set_speculation_control, store_bypass, enable, 0, 0)


def solvers(baseline: str) -> None:
    fifo = f"--policy fifo {ZIPF} {PAIR}"
    beside(baseline, "Chain of two FIFO caches, N 12, C 3", f"solve --method chain --contents 12 --capacity 3 {fifo}")
    beside(baseline, "Two LRU caches, N 1,000,000", f"solve --contents 1e6 --capacity 1e5 {ZIPF} {PAIR}")
    beside(baseline, "Chain of one ARC cache, N 6, C 2", f"solve --policy arc --contents 6 --capacity 2 {ZIPF}")
    points = "--policy static --vary delivery=0.01:1:0.01 --vary capacity=1:100"
    beside(baseline, "A sweep of 10,000 points", f"sweep {points}", form="csv")


def replays(baseline: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder) / "trace"
        for form in TEXT_TRACES:
            write_text_trace(trace, form)
            beside(baseline, f"Replaying 5 million requests as {form}", f"replay {trace} --capacity 1e5")
        measure_once([HELPER, "trace", str(trace), "2e7"])
        for policy in ("lru", "slru:4", "2q", "s3fifo", "arc"):
            line = f"replay {trace} --policy {policy} --capacity 1e5"
            beside(baseline, f"Replaying 20 million binary records, {policy}", line)
