"""Replay of a sample of the ids: how much time it saves, and how often its intervals hold."""

import random
import statistics
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from measuring import HELPER, cachechain, measure, row

POLICIES = "lru,fifo,random,qlru:0.1,sampled-lru,clock,slru:4,slru:8,2q,s3fifo,s3fifo-v1,arc"
SEEDS = 100


def speeds(trace: Path) -> None:
    for policy, capacities in [
        ("fifo", "1e4:1e6:1e4"),
        ("arc", "1e4:1e6:1e4"),
        ("s3fifo", "1e4:1e6:1e4"),
        ("arc", "5e4:1e6:5e4"),
        ("arc", "1000:1e6:x1.25"),
        ("s3fifo", "200MB:8GB:200MB"),
    ]:
        line = f"replay {trace} --policy {policy} --capacity {capacities}"
        whole, sample = cachechain(line, runs=1), cachechain(f"{line} --sample 0.01")
        pairs = zip(whole.result()["results"], sample.result()["results"], strict=True)
        gap = max(abs(exact["miss_ratio"] - estimate["miss_ratio"]) for exact, estimate in pairs)
        remark = f"whole: {whole}; {whole.cpu / sample.cpu:.0f} times as fast, and off by at most {gap:.3f}"
        row(f"{policy} at {capacities} with --sample 0.01", sample, remark)


class Outcome(NamedTuple):
    holds: bool
    error: float
    width: float


def outcomes(trace: Path, options: str, rate: float) -> dict[tuple[str, int, str], list[Outcome]]:
    """By policy, capacity and metric, one for each seed. Capacities that are replayed exactly are left out."""
    line = f"replay {trace} {options}"
    exact = {(one["policy"], one["capacity"]): one for one in cachechain(line, runs=1).result()["results"]}
    found = defaultdict(list)
    for one in cachechain(f"{line} --sample {rate} --vary seed=1:{SEEDS}", runs=1).result()["results"]:
        for metric in ("miss_ratio", "byte_miss_ratio"):
            if metric in one and one["sampled_share"] < 1:
                truth = exact[one["policy"], one["capacity"]][metric]
                low, high = one[f"{metric}_low"], one[f"{metric}_high"]
                outcome = Outcome(low <= truth <= high, abs(one[metric] - truth), high - low)
                found[one["policy"], one["capacity"], metric].append(outcome)
    return found


def coverage(name: str, trace: Path, options: str, rate: float) -> None:
    found = outcomes(trace, options, rate)
    every = [outcome for own in found.values() for outcome in own]
    worst = min(found, key=lambda cache: sum(outcome.holds for outcome in found[cache]))
    held, error, width = (statistics.mean(column) for column in zip(*every, strict=True))
    row(
        f"{name}, with --sample {rate}",
        f"{held:.1%} of {len(every)} intervals hold; mean error {error:.4f}, mean width {width:.4f}",
        f"the worst is {worst}, with {sum(outcome.holds for outcome in found[worst])} of {SEEDS}",
    )


def write_ids(path: Path, ids: list[int]) -> Path:
    path.write_text("".join(f"{id_}\n" for id_ in ids))
    return path


def coverages(folder: Path, real_traces: list[str], sized_trace: str | None) -> None:
    in_objects = f"--policy {POLICIES} --capacity"
    zipf = folder / "zipf.oracleGeneral.bin"
    measure([HELPER, "trace", str(zipf), "4e6", "realistic"], runs=1)
    coverage("Zipf 0.8", zipf, f"{in_objects} 1e4,3e4,1e5,3e5", 0.01)
    coverage("Zipf 0.8 in bytes", zipf, f"--policy {POLICIES} --capacity 400MB,1GB,3GB", 0.01)
    draw = random.Random(1)
    steep = write_ids(folder / "steep.txt", [int(draw.paretovariate(0.2)) % 10**9 for _ in range(2_000_000)])
    coverage("Zipf 1.2", steep, f"{in_objects} 1000,1e4,1e5", 0.01)
    loop = write_ids(folder / "loop.txt", list(range(100_000)) * 10)
    coverage("A loop over 100,000 ids", loop, f"{in_objects} 5e4,9e4,99000,101000,11e4", 0.01)
    for trace in map(Path, real_traces):
        coverage(trace.name, trace, f"{in_objects} 400,1000,3000,1e4", 0.1)
    if sized_trace:
        coverage(Path(sized_trace).name, Path(sized_trace), f"--policy {POLICIES} --capacity 64MB,256MB,1GB", 0.1)


def figures(real_traces: list[str], sized_trace: str | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder) / "long.oracleGeneral.bin"
        measure([HELPER, "trace", str(trace), "2e7", "realistic"], runs=1)
        speeds(trace)
        coverages(Path(folder), real_traces, sized_trace)
