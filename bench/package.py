"""What the Python package costs beside the library."""

import os
import signal
import statistics
import tempfile
import threading
import time
import timeit
from collections.abc import Callable

import numpy as np

import cachechain as cc
from measuring import HELPER, measure_once, row


def solving() -> None:
    calls = timeit.repeat(lambda: cc.solve(caches=2, delivery=0.9).metrics["user_miss"].fraction, number=1, repeat=2000)
    row(
        "Solving the classroom pair from Python",
        f"{1000 * statistics.median(calls):.2f} ms",
        f"mean {1000 * statistics.mean(calls):.2f} ms",
    )


def replaying() -> None:
    weights = np.arange(1, 1_000_001) ** -0.8
    ids = np.random.default_rng(1).choice(len(weights), 20_000_000, p=weights / weights.sum())
    hashes = np.random.default_rng(2).integers(2**63, size=len(weights))
    with tempfile.NamedTemporaryFile() as file:
        ids.astype(np.uint32).tofile(file.name)
        for kind, trace in [
            ("32-bit ids", ids.astype(np.uint32)),
            ("64-bit ids", ids),
            ("ids far apart", hashes[ids]),
        ]:
            # In turns, so that both see the same machine.
            pairs = []
            for _ in range(15):
                start = time.process_time()
                misses = cc.replay(trace, capacity=100_000).results[0].counts["misses"]
                ours = time.process_time() - start
                theirs, their_misses = measure_once([HELPER, "replay", file.name, "1e5"]).output.split()
                if misses != int(their_misses):
                    raise SystemExit(f"Python counts {misses} misses, and C++ {their_misses}")
                pairs.append((ours, ours / float(theirs)))
            seconds, ratio = (statistics.median(column) for column in zip(*pairs, strict=True))
            row(
                f"Replaying an array of 20 million {kind}",
                f"{seconds:.2f} CPU s",
                f"{ratio:.2f} times C++ on numbered ids",
            )


def seconds_to_stop(work: Callable[[], object], after: float) -> float:
    """From Ctrl-C until the call has raised and its thread has ended."""
    timer = threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT))
    due = time.perf_counter() + after
    timer.start()
    try:
        work()
    except KeyboardInterrupt:
        for thread in set(threading.enumerate()) - {threading.current_thread()}:
            thread.join()
        return time.perf_counter() - due
    timer.cancel()
    raise SystemExit("the work ended before it could be interrupted")


def stopping() -> None:
    ids = np.random.default_rng(1).integers(10**7, size=20_000_000)
    counts = np.random.default_rng(1).integers(1, 9, size=(2000, 2000))
    works: list[Callable[[], object]] = [
        lambda: cc.solve(
            caches=2, delivery=0.9, contents=20, capacity=3, popularity="zipf:0.8", method="chain", threads=1
        ),
        lambda: cc.solve(contents=4e6, popularity="zipf:0.8", vary={"capacity": "1e3:1e6:1e3"}),
        lambda: cc.simulate(requests=1e10),
        lambda: cc.simulate("vod", replications=1000),
        lambda: cc.simulate("network", topology="ipe", timed=True, requests=1e7),
        lambda: cc.verify(theta=1, requests=1e9),
        lambda: cc.chain(matrix=counts, normalize=True),
        lambda: cc.sweep(vary={"delivery": "0.00001:1:0.00001"}),
        lambda: cc.audit("sleep 15"),
        lambda: cc.replay(ids, policy=["lfu", "belady"], capacity=[10**5, 10**6]),
    ]
    waits = [seconds_to_stop(work, after) for work in works for after in (0.3, 1.5, 4)]
    row(
        f"Ctrl-C, in {len(waits)} long calls", f"at most {max(waits):.2f} s", f"median {statistics.median(waits):.2f} s"
    )
