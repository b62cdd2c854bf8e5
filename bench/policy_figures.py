"""Each policy's speed, beside libCacheSim."""

import statistics
import tempfile
from pathlib import Path

import peers
from measuring import HELPER, cachechain, measure, row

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
