"""How long audits take, and how often they are right."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

from measuring import COMMAND, HELPER, measure, row

ADAPTER = Path(__file__).resolve().parent.parent / "docs" / "examples" / "adapters" / "adapter.py"
SIMULATOR = [HELPER, "simulator", "lru", "{capacity}", "{caches}", "{delivery}", "{popularity}", "{requests}", "{seed}"]


def audit(options: str, program: list[str]) -> tuple[str, float]:
    """The verdict, and the seconds on the clock."""
    start = time.perf_counter()
    done = subprocess.run([COMMAND, "audit", *options.split(), "--", *program], capture_output=True, text=True)
    if done.returncode not in (0, 1):
        raise SystemExit(done.stdout + done.stderr)
    return ("pass", "fail")[done.returncode], time.perf_counter() - start


def times() -> None:
    def show(work: str, options: str, program: list[str]) -> None:
        verdicts, seconds = zip(*(audit(options, program) for _ in range(3)), strict=True)
        row(work, f"{statistics.median(seconds):.1f} s", ", ".join(sorted(set(verdicts))))

    for claimed, played in [("lru", "lru"), ("lru", "sieve"), ("any", "arc"), ("random", "random"), ("lru", "random")]:
        cache = [HELPER, "cache", played, "{capacity}", "{seed}"]
        show(f"A stream of {played}, compiled, audited as {claimed}", f"--stream --policy {claimed}", cache)
    for claimed in ("lru", "fifo", "random"):
        cache = [sys.executable, str(ADAPTER), "{capacity}"]
        show(f"A stream of lru, in Python, audited as {claimed}", f"--stream --policy {claimed}", cache)
    for claimed in ("lru", "fifo"):
        show(f"A compiled simulator of lru, audited as {claimed}", f"--policy {claimed}", [*SIMULATOR, "0"])


def shifts() -> None:
    for shift in ("0.001", "-0.001"):
        results = [audit(f"--seed {seed}", [*SIMULATOR, shift]) for seed in range(1, 51)]
        in_time = sum(verdict == "fail" and seconds <= 10 for verdict, seconds in results)
        median = statistics.median(seconds for _, seconds in results)
        row(f"A simulator shifted by {shift}, 50 seeds", f"{in_time} fail within 10 s", f"median {median:.1f} s")


def false_alarms() -> None:
    for program, policy in [("simulator", "lru"), ("cache", "random")]:
        alarms, unsure = measure([HELPER, "audits", program, policy, "1000", "0.001"], runs=1).output.split()
        row(
            f"1,000 audits of a {program}, {policy}, false-alarm rate 0.001", f"{alarms} fail", f"{unsure} inconclusive"
        )
