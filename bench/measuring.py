"""Runs programs and reports what they cost."""

import json
import random
import re
import resource
import shlex
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

BUILD = Path(__file__).resolve().parent.parent / "build"
COMMAND = str(BUILD / "cachechain")
HELPER = str(BUILD / "bench" / "cachechain_bench")
PAIR = "--caches 2 --delivery 0.9"
ZIPF = "--popularity zipf:0.8"
# The header of each form of a text trace, and a line of it.
TEXT_TRACES = {"numbers": ("", "{id}"), "words": ("", "key{id}"), "CSV": ("time,id,size\n", "{time},{id},9")}


@dataclass
class Cost:
    cpu: float
    wall: float
    megabytes: float
    output: str

    def result(self) -> Any:
        return json.loads(self.output)

    def metric(self, name: str) -> float:
        return float(self.result()["metrics"][name]["value"])

    def __str__(self) -> str:
        return f"{self.cpu:.2f} CPU s, {self.megabytes:.0f} MB"


def cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure_once(words: list[str]) -> Cost:
    # GNU time gives the memory, because a child of Python starts with Python's own peak.
    # Its CPU times are rounded to 10 ms, so those come from the kernel.
    with tempfile.NamedTemporaryFile("r") as report:
        start, cpu_before = time.perf_counter(), cpu_of_children()
        done = subprocess.run(["time", "-o", report.name, "-f", "%M", *words], capture_output=True, text=True)
        wall = time.perf_counter() - start
        if done.returncode != 0:
            raise SystemExit(f"{shlex.join(words)} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
        kilobytes = float(report.read())
    return Cost(cpu_of_children() - cpu_before, wall, kilobytes / 1024, done.stdout)


def measure(words: list[str], runs: int = 3) -> Cost:
    """The median of each cost over several runs."""
    costs = [measure_once(words) for _ in range(runs)]
    return Cost(
        statistics.median(cost.cpu for cost in costs),
        statistics.median(cost.wall for cost in costs),
        statistics.median(cost.megabytes for cost in costs),
        costs[0].output,
    )


def cachechain(line: str, runs: int = 3) -> Cost:
    verb, *options = shlex.split(line)
    split_at = options.index("--") if "--" in options else len(options)
    as_json = [] if "--output" in options else ["--format", "json"]
    return measure([COMMAND, verb, *options[:split_at], *as_json, *options[split_at:]], runs)


def stated_megabytes(line: str) -> float:
    """What a command says that it needs, when it is refused for memory."""
    words = [COMMAND, *shlex.split(line), "--max-memory", "4MB"]
    refusal = subprocess.run(words, capture_output=True, text=True, check=False).stderr
    return float(re.findall(r"needs about ([0-9,]+) MB", refusal)[0].replace(",", ""))


def write_text_trace(path: Path, form: str) -> None:
    """Five million requests with a heavy-tailed popularity, in one of TEXT_TRACES."""
    header, line = TEXT_TRACES[form]
    draw = random.Random(1)
    ids = (int(draw.paretovariate(0.3)) % 1_000_000 for _ in range(5_000_000))
    path.write_text(header + "".join(line.format(time=i // 9, id=id_) + "\n" for i, id_ in enumerate(ids)))


def row(work: str, figure: object, beside: object = "") -> None:
    print(f"| {work} | {figure} | {beside} |", flush=True)
