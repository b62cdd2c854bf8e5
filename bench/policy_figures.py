"""Each policy's speed, beside libCacheSim."""

import statistics
import tempfile
from pathlib import Path

import peers
from measuring import HELPER, cachechain, measure, row

SHARED = ["lru", "clock", "sieve", "lfu", "slru:4", "2q", "s3fifo", "arc"]
TURNS = 3


def beside_libcachesim(libcachesim: str | None, trace: Path, policy: str, capacity: str) -> tuple[str, str]:
    ours, theirs = [], []
    # In turns, so that both see the same machine.
    for _ in range(TURNS):
        ours.append(cachechain(f"replay {trace} --policy {policy} --capacity {capacity}", runs=1))
        if libcachesim:
            theirs.append(peers.libcachesim(libcachesim, trace, policy, capacity))
    beside = ""
    if theirs:
        factor = statistics.median(peer.cpu / own.cpu for own, (peer, _) in zip(ours, theirs, strict=True))
        cost, ratio = sorted(theirs, key=lambda run: run[0].cpu)[TURNS // 2]
        beside = f"libCacheSim: {cost}, {ratio:.4f}; {factor:.1f} times our time"
    middle = sorted(ours, key=lambda run: run.cpu)[TURNS // 2]
    return f"{middle}, {middle.result()['results'][0]['miss_ratio']:.4f}", beside


def replaying(libcachesim: str | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder) / "zipf.oracleGeneral.bin"
        measure([HELPER, "trace", str(trace), "2e7", "realistic"], runs=1)
        for policy, capacity in [*((policy, "100000") for policy in SHARED), ("lru", "1GB"), ("arc", "1GB")]:
            work = f"20 million requests for hashed ids, {policy}, capacity {capacity}"
            row(work, *beside_libcachesim(libcachesim, trace, policy, capacity))
