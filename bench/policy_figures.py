"""Each policy's speed, beside libCacheSim and beside another build."""

import json
import shlex
import statistics
import tempfile
from pathlib import Path

import peers
from measuring import COMMAND, HELPER, cachechain, measure, measure_once, row

SHARED = ["lru", "clock", "sieve", "lfu", "slru:4", "2q", "s3fifo", "arc"]
TURNS = 3


def replaying(libcachesim: str | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder) / "zipf.oracleGeneral.bin"
        measure([HELPER, "trace", str(trace), "2e7"], runs=1)
        for policy in SHARED:
            ours, theirs = [], []
            # In turns, so that both see the same machine.
            for _ in range(TURNS):
                ours.append(cachechain(f"replay {trace} --policy {policy} --capacity 1e5", runs=1))
                if libcachesim:
                    theirs.append(peers.libcachesim(libcachesim, trace, policy, 100_000))
            beside = ""
            if theirs:
                factor = statistics.median(peer.cpu / own.cpu for own, (peer, _) in zip(ours, theirs, strict=True))
                cost, ratio = sorted(theirs, key=lambda run: run[0].cpu)[TURNS // 2]
                beside = f"libCacheSim: {cost}, {ratio:.4f}; {factor:.1f} times our time"
            middle = sorted(ours, key=lambda run: run.cpu)[TURNS // 2]
            miss_ratio = middle.result()["results"][0]["miss_ratio"]
            row(f"Replaying 20 million requests, {policy}", f"{middle}, {miss_ratio:.4f}", beside)


def beside_baseline(baseline: str) -> None:
    run = "--popularity zipf:0.8 --warmup 0 --replications 2 --threads 1"
    works = {
        "Sampling": f"simulate --contents 1e6 --capacity 1e5 --requests 1e7 {run}",
        "Delays": f"simulate --contents 1000 --capacity 100 --theta 1 --requests 1e6 {run}",
        "A network": f"simulate network --topology tree:2,4 --contents 1000 --capacity 20 --requests 4e6 {run}",
        "A chain": "solve --method chain --popularity zipf:0.8 --contents 9 --capacity 3 --caches 2 --delivery 0.9",
    }
    for work, line in works.items():
        for policy in ("lru", "fifo", "random", "static"):
            words = [*shlex.split(line), "--policy", policy, "--format", "json"]
            pairs = [(measure_once([COMMAND, *words]), measure_once([baseline, *words])) for _ in range(3 * TURNS)]
            # The least of each, since a busy machine only adds time.
            ours, theirs = (min(costs, key=lambda cost: cost.cpu) for costs in zip(*pairs, strict=True))
            gap = max(abs(ours.metric(name) - theirs.metric(name)) for name in json.loads(theirs.output)["metrics"])
            row(f"{work}, {policy}", ours, f"the baseline: {theirs}; the numbers differ by {gap:.0e}")
