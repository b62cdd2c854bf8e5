"""The same work for other tools, whose programs the user supplies."""

import os
import re
import shlex
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from measuring import Cost, cachechain, measure


def prism_model(policy: str, contents: int) -> str:
    """Two lossy caches of three under Zipf 0.8, started full and alike. One module each keeps PRISM quick."""
    weights = [(rank + 1) ** -0.8 for rank in range(contents)]
    q = [weight / sum(weights) for weight in weights]

    def update(c: str, i: int) -> str:
        if policy == "lru":
            return f"({c}1'={i})&({c}2'={c}1={i}?{c}2:{c}1)&({c}3'=({c}1={i}|{c}2={i})?{c}3:{c}2)"
        return f"({c}1'={c}h{i}?{c}1:{i})&({c}2'={c}h{i}?{c}2:{c}1)&({c}3'={c}h{i}?{c}3:{c}2)"

    miss = "+".join(f"{q[i]!r}*(ah{i}?0.1:1)*(bh{i}?0.1:1)" for i in range(contents))
    lines = ["ctmc"]
    lines += [f"formula {c}h{i} = {c}1={i}|{c}2={i}|{c}3={i};" for c in "ab" for i in range(contents)]
    lines += ["module user", *(f"[r{i}] true -> {q[i]!r}:true;" for i in range(contents)), "endmodule"]
    for c in "ab":
        lines += [f"module cache_{c}", *(f"{c}{slot}:[0..{contents - 1}] init {slot - 1};" for slot in (1, 2, 3))]
        lines += [*(f"[r{i}] true -> 0.9:{update(c, i)} + 0.1:true;" for i in range(contents)), "endmodule"]
    lines += [f"rewards true:{miss}; endrewards"]
    return "\n".join(lines)


def prism(program: str, policy: str, contents: int) -> tuple[Cost, float]:
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "caches.pm"
        model.write_text(prism_model(policy, contents))
        options = ["-pf", "R=? [S]", "-epsilon", "1e-10", "-cuddmaxmem", "8g", "-javamaxmem", "2g"]
        cost = measure([program, str(model), *options], runs=1)
    return cost, float(re.findall(r"Result: ([0-9.]+)", cost.output)[0])


def prism_on_export(program: str, system: str) -> dict[str, float]:
    """Each metric as PRISM finds it, by the command that the export itself gives."""
    with tempfile.TemporaryDirectory() as folder:
        cachechain(f"chain {system} --format prism --output {folder}/model", runs=1)
        command, *properties = (Path(folder) / "model.props").read_text().splitlines()
        output = measure([program, *shlex.split(command)[2:], "-epsilon", "1e-12"], runs=1).output
    values = map(float, re.findall(r"Result: (\S+)", output))
    return dict(zip((line.split('"')[1] for line in properties), values, strict=True))


def libcachesim_curve(
    program: str, trace: Path, policy: str, capacities: Sequence[int | str]
) -> tuple[Cost, list[float]]:
    """The capacities are all in objects, or all in bytes with a unit such as GB."""
    name = {"slru:4": "slru", "2q": "twoq"}.get(policy, policy)
    options = ["--num-thread", "1", "-o", str(trace.with_suffix(".result"))]
    if not str(capacities[0]).endswith("B"):
        options += ["--ignore-obj-size", "1"]
    # It leaves a folder of results wherever it runs.
    command = ["env", "--chdir", str(trace.parent), os.path.abspath(shutil.which(program) or program)]
    cost = measure([*command, str(trace), "oracleGeneral", name, ",".join(map(str, capacities)), *options], runs=1)
    return cost, [
        float(ratio) for ratio in re.findall(r"(?<!byte )miss ratio ([0-9.]+)", cost.output)[-len(capacities) :]
    ]


def libcachesim(program: str, trace: Path, policy: str, capacity: int | str) -> tuple[Cost, float]:
    cost, ratios = libcachesim_curve(program, trace, policy, [capacity])
    return cost, ratios[0]


# Our policies, and the classes of libCacheSim's Python package that have the same rules.
LIBCACHESIM_CLASSES = {
    "lru": "LRU",
    "fifo": "FIFO",
    "clock": "Clock",
    "sieve": "Sieve",
    "lfu": "LFU",
    "slru:4": "SLRU",
    "2q": "TwoQ",
    "s3fifo-v1": "S3FIFO",
    "arc": "ARC",
}

# Only the replay itself is timed. A hash table of 2^21 places suits these traces.
TIMED_REPLAY = """
import sys, time, libcachesim as peer
path, name, *capacities = sys.argv[1:]
for capacity in capacities:
    reader = peer.TraceReader(path, peer.TraceType.ORACLE_GENERAL_TRACE, peer.ReaderInitParam(ignore_obj_size=False))
    cache = getattr(peer, name)(int(capacity), hashpower=21)
    start = time.process_time()
    ratios = cache.process_trace(reader)
    print("ratios", time.process_time() - start, *ratios)
"""


class PeerReplay(NamedTuple):
    cpu: float
    miss_ratio: float
    byte_miss_ratio: float


def libcachesim_in_bytes(python: str, trace: Path, policy: str, capacities: list[int]) -> list[PeerReplay]:
    words = [python, "-c", TIMED_REPLAY, str(trace), LIBCACHESIM_CLASSES[policy], *map(str, capacities)]
    lines = re.findall(r"ratios (\S+) (\S+) (\S+)", measure(words, runs=1).output)
    return [PeerReplay(*map(float, line)) for line in lines]
