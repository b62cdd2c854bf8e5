"""The simulators' speed beside another build, which must give the same numbers."""

import shlex
import statistics
from pathlib import Path

from measuring import COMMAND, HELPER, measure_once, row

PROXY_POLICIES = "lru fifo random lfu cc carte-block lfu-window lru-window ccvc carte".split()


def beside(baseline: str, work: str, line: str, turns: int) -> None:
    words = [*shlex.split(line), "--threads", "1", "--format", "json"]
    # In turns, so that both see the same machine.
    pairs = [(measure_once([COMMAND, *words]), measure_once([baseline, *words])) for _ in range(turns)]
    ours, theirs = pairs[0]
    if any(ours.metric(name) != theirs.metric(name) for name in theirs.result()["metrics"]):
        raise SystemExit(f"{line} gives other numbers than the baseline")
    ratios = sorted(old.cpu / new.cpu for new, old in pairs)
    row(
        work,
        f"{statistics.median(new.cpu for new, _ in pairs):.2f} CPU s",
        f"{statistics.median(ratios):.2f} times as fast ({ratios[0]:.2f} to {ratios[-1]:.2f})",
    )


def samplers(baseline: str) -> None:
    """The baseline's helper times its widest vectors, so it must be built without AVX-512."""
    helper = Path(baseline).parent / "bench" / Path(HELPER).name
    if not helper.exists():
        return
    turns = [
        [measure_once([str(program), "samplers"]).output.split() for program in (HELPER, helper)] for _ in range(7)
    ]
    speeds = [(float(ours[-2]), float(theirs[0])) for ours, theirs in turns]
    ratios = sorted(new / old for new, old in speeds)
    row(
        "The classroom pair's sampler, with AVX2",
        f"{statistics.median(new for new, _ in speeds) / 1e6:.0f} million per CPU s",
        f"{statistics.median(ratios):.2f} times as fast ({ratios[0]:.2f} to {ratios[-1]:.2f})",
    )


def simulators(baseline: str) -> None:
    samplers(baseline)
    once = "--warmup 0 --replications 1"
    beside(baseline, "Scenario IV", f"simulate --caches 2 --delivery 0.9 --theta 1 --requests 4e6 {once}", 9)
    for policy in PROXY_POLICIES:
        beside(baseline, f"Four runs of the proxy, {policy}", f"simulate vod --replications 4 --policy {policy}", 9)
    ipe = "--topology ipe --contents 1e5 --capacity 900 --popularity zipf:0.8"
    beside(baseline, "Timed mode on ipe", f"simulate network {ipe} --timed --requests 1e5 {once}", 3)
