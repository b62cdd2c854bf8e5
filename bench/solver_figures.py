"""Large laws, pairs of LRU caches and long times, beside another build if there is one."""

import shlex
import statistics
import tempfile
from pathlib import Path

from measuring import COMMAND, PAIR, ZIPF, cachechain, measure_once, row

TURNS = 3


def beside(baseline: str | None, work: str, line: str) -> None:
    if not baseline:
        row(work, cachechain(line))
        return
    # In turns, so that both see the same machine.
    words = shlex.split(line)
    pairs = [(measure_once([COMMAND, *words]), measure_once([baseline, *words])) for _ in range(TURNS)]
    ours, theirs = (sorted(runs, key=lambda run: run.cpu)[TURNS // 2] for runs in zip(*pairs, strict=True))
    factor = statistics.median(old.cpu / new.cpu for new, old in pairs)
    row(work, ours, f"the baseline: {theirs}; {factor:.1f} times our time")


def write_queue(path: Path, states: int) -> None:
    """The generator of a queue whose arrivals and services both have the rate 1."""
    rows = [[int(abs(i - j) == 1) for j in range(states)] for i in range(states)]
    for i, rates in enumerate(rows):
        rates[i] = -sum(rates)
    path.write_text("".join(",".join(map(str, rates)) + "\n" for rates in rows))


def figures(baseline: str | None) -> None:
    for options in ("--policy lru", "--policy fifo", "--method approximate"):
        beside(baseline, f"N 1e8, C 1e6, {options}", f"solve --contents 1e8 --capacity 1e6 {ZIPF} {options}")
        row(f"N 1e12, C 1e10, {options}", cachechain(f"solve --contents 1e12 --capacity 1e10 {ZIPF} {options}"))
    row("Two LRU, N 1e12, C 1e10", cachechain(f"solve --contents 1e12 --capacity 1e10 {ZIPF} {PAIR}"))
    pair = f"solve --contents 1000 {ZIPF} {PAIR}"
    beside(baseline, "Two LRU, N 1,000, C 70", f"{pair} --capacity 70")
    beside(baseline, "Finding that capacity", f"{pair} --find capacity --target user_hit=0.325")
    with tempfile.TemporaryDirectory() as folder:
        queue = Path(folder) / "queue.csv"
        write_queue(queue, 300)
        row("A queue of 300 states at time 20,000", cachechain(f"chain --matrix {queue} --start 1 --at 20000"))
