"""Replay with sizes, timers and real logs' formats, beside libCacheSim's Python package."""

import json
import random
import statistics
import tempfile
from pathlib import Path

import peers
from measuring import HELPER, cachechain, measure, row

TURNS = 5
CAPACITY = 1 << 30


def speeds(trace: Path, python: str | None) -> None:
    for policy in peers.LIBCACHESIM_CLASSES:
        ours, theirs = [], []
        # In turns, so that both see the same machine.
        for _ in range(TURNS):
            ours.append(cachechain(f"replay {trace} --policy {policy} --capacity {CAPACITY}B", runs=1))
            if python:
                theirs.append(peers.libcachesim_in_bytes(python, trace, policy, [CAPACITY])[0])
        beside = ""
        if theirs:
            factor = statistics.median(peer.cpu / own.cpu for own, peer in zip(ours, theirs, strict=True))
            cpu = statistics.median(peer.cpu for peer in theirs)
            beside = f"libCacheSim: {cpu:.2f} CPU s, {theirs[0].miss_ratio:.4f}; {factor:.1f} times our time"
        middle = sorted(ours, key=lambda run: run.cpu)[TURNS // 2]
        miss_ratio = middle.result()["results"][0]["miss_ratio"]
        row(f"20 million requests with sizes and hashed ids, {policy}", f"{middle}, {miss_ratio:.4f}", beside)


def questions(trace: Path) -> None:
    one = cachechain(f"replay {trace} --capacity 1GB")
    for work, options in (
        ("LRU's curve at 100 capacities in bytes", "--capacity 100MB:10000MB:100MB"),
        ("LRU with a time to live", "--capacity 1GB --ttl 5m"),
        ("Finding LRU's capacity in bytes", "--find capacity --target byte_miss_ratio=0.4"),
    ):
        cost = cachechain(f"replay {trace} {options}")
        row(work, cost, f"{cost.cpu / one.cpu:.1f} times one replay")


def formats(path: Path) -> None:
    draw = random.Random(1)
    ids = [int(draw.paretovariate(0.3)) % 1_000_000 for _ in range(2_000_000)]
    date = "03/Feb/2031:04:05:00 +0000"
    for form, header, lines in (
        ("CSV", "time,id,size\n", (f"{i // 9},/p/{id_},900" for i, id_ in enumerate(ids))),
        ("an access log", "", (f'192.0.2.5 - - [{date}] "GET /p/{id_} HTTP/1.1" 200 900' for id_ in ids)),
        ("JSON Lines", "", (json.dumps({"time": i // 9, "id": f"/p/{id_}", "size": 900}) for i, id_ in enumerate(ids))),
    ):
        path.write_text(header + "".join(line + "\n" for line in lines))
        row(f"2 million requests as {form}", cachechain(f"replay {path} --capacity 64MB --ttl 1h"))


def agreement(sample: Path, python: str) -> None:
    """On a real trace, at capacities from 1 MB to about 2 GB."""
    capacities = [int(2 ** (20 + step / 8)) for step in range(88)]
    listed = ",".join(f"{capacity}B" for capacity in capacities)
    for policy in peers.LIBCACHESIM_CLASSES:
        ours = cachechain(f"replay {sample} --policy {policy} --capacity {listed}", runs=1).result()["results"]
        pairs = list(zip(ours, peers.libcachesim_in_bytes(python, sample, policy, capacities), strict=True))
        gap = max(abs(own["miss_ratio"] - peer.miss_ratio) for own, peer in pairs)
        byte_gap = max(abs(own["byte_miss_ratio"] - peer.byte_miss_ratio) for own, peer in pairs)
        row(f"Largest gap to libCacheSim on {sample.name}, {policy}", f"{gap:.4f}", f"in bytes {byte_gap:.4f}")


def figures(python: str | None, sample: str | None) -> None:
    if python and sample:
        agreement(Path(sample), python)
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder) / "zipf.oracleGeneral.bin"
        measure([HELPER, "trace", str(trace), "1e7", "realistic"], runs=1)
        row("10 million requests with sizes and hashed ids, lru", cachechain(f"replay {trace} --capacity 1GB"))
        measure([HELPER, "trace", str(trace), "2e7", "realistic"], runs=1)
        speeds(trace, python)
        questions(trace)
        formats(trace)
