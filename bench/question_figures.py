"""What searches and curves cost, and how far their estimates can be trusted."""

import tempfile
from pathlib import Path

import peers
from measuring import HELPER, cachechain, measure, row

MILLION = "solve --contents 1e6 --popularity zipf:0.9"


def times(libcachesim: str | None) -> None:
    found = cachechain(f"{MILLION} --find capacity --target user_hit=0.9", runs=7)
    row("The capacity for 90% hits, N 1,000,000", found, f"{found.result()['found']['trials']} trials")
    curve = cachechain(f"{MILLION} --vary capacity=10:900000:x1.26", runs=7)
    row(f"An exact LRU curve of {len(curve.result()['results'])} points, the same", curve)
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder) / "zipf.oracleGeneral.bin"
        measure([HELPER, "trace", str(trace), "2e7"], runs=1)
        one = cachechain(f"replay {trace} --capacity 1e5")
        for name, capacities in [("in objects", "1:1e6:x1.15"), ("in shares", "1%:100%:1%")]:
            whole = cachechain(f"replay {trace} --capacity {capacities}")
            row(f"The LRU curve of 20 million requests, {name}", whole, f"{whole.cpu / one.cpu:.1f} times one replay")
        if libcachesim:
            sizes = [1000 * 2**i for i in range(10)]
            ours = cachechain(f"replay {trace} --capacity 1000:512000:x2")
            theirs, ratios = peers.libcachesim_curve(libcachesim, trace, "lru", sizes)
            gap = max(abs(own["miss_ratio"] - peer) for own, peer in zip(ours.result()["results"], ratios, strict=True))
            beside = f"libCacheSim: {theirs}; {theirs.cpu / ours.cpu:.0f} times our time; differs by {gap:.0e}"
            row("The same at 10 sizes", ours, beside)


def coverage() -> None:
    for question in [
        "--contents 1000 --popularity zipf:0.8 --find capacity --target user_hit=0.8",
        "--caches 2 --find delivery --target user_miss=0.4",
        "--caches 2 --find delivery --minimize user_miss",
        "--caches 2 --delivery 0.5 --mu 4 --find alpha --minimize response_time",
    ]:
        exact = cachechain(f"solve {question}", runs=1).result()["found"]["value"]
        line = f"simulate {question} --requests 1000 --replications 16"
        ranges = [cachechain(f"{line} --seed {seed}", runs=1).result()["found"] for seed in range(1, 201)]
        covered = sum(found["low"] <= exact <= (found["high"] or exact) for found in ranges)
        row(f"200 searches, `{question}`", f"{covered} ranges of 95% cover")


def warm_ups() -> None:
    """How far from its long run a simulated cache still is, after the approximate count of requests."""
    for contents, capacity, replications in [(100, 10, 2_000_000), (1000, 100, 400_000), (10_000, 1000, 40_000)]:
        system = f"--contents {contents} --capacity {capacity} --popularity zipf:0.8"
        long_run = cachechain(f"solve {system}", runs=1).metric("user_miss")
        requests = cachechain(f"solve {system} --settle 0.01 --method approximate", runs=1).result()["settling"][
            "requests"
        ]
        measured = f"--warmup {requests} --requests {1 + capacity // 100} --replications {replications}"
        miss = cachechain(f"simulate {system} {measured}", runs=1).result()["metrics"]["user_miss"]
        gap = f"{miss['value'] - long_run:.4f} from the long run, with a standard error of {miss['standard_error']:.4f}"
        row(f"Settling within 0.01, N {contents:,}, C {capacity:,}", f"about {requests} requests", gap)
