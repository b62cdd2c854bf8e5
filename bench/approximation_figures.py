"""The error and the cost of `solve --method approximate`."""

import hashlib
import itertools
import json
import math
import random
import statistics
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from measuring import cachechain, row

POLICIES = ["lru", "fifo", "random"]
# Simulating takes most of the time, so its results are kept.
SIMULATED = Path(tempfile.gettempdir()) / "cachechain-simulated-metrics.jsonl"


@dataclass(frozen=True)
class System:
    policies: tuple[str, ...]
    capacities: tuple[int, ...]
    deliveries: tuple[float, ...]
    contents: int
    law: str

    def options(self) -> str:
        lists = {"policy": self.policies, "capacity": self.capacities, "delivery": self.deliveries}
        caches = " ".join(f"--{name} {','.join(map(str, values))}" for name, values in lists.items())
        return f"{caches} --contents {self.contents} --popularity {self.popularity()}"

    def popularity(self) -> str:
        """`top:K,W` gives K contents the weight W, and the others 1."""
        if not self.law.startswith("top:"):
            return self.law
        count, weight = self.law.removeprefix("top:").split(",")
        return ",".join([weight] * int(count) + ["1"] * (self.contents - int(count)))

    def has_like_fifo_pair(self, factor: float, delivery: float) -> bool:
        caches = zip(self.policies, self.capacities, self.deliveries, strict=True)
        sizes = sorted(capacity for policy, capacity, p in caches if policy == "fifo" and p > delivery)
        return any(larger <= factor * smaller for smaller, larger in itertools.pairwise(sizes))

    def weights(self) -> list[float]:
        """By rank."""
        name, _, numbers = self.law.partition(":")
        first, second = (float(number) for number in f"{numbers or 0},0".split(",")[:2])
        ranks = range(1, self.contents + 1)
        return [(second if i <= first else 1) if name == "top" else (i + second) ** -first for i in ranks]

    def share_of_top(self, count: int) -> float:
        """Of the requests, that for the `count` most popular contents."""
        weights = self.weights()
        return sum(weights[:count]) / sum(weights)

    def kind(self) -> tuple[int, bool, int] | None:
        """As markov/src/approximation/measured_error.cpp has them, for the systems that are made here."""
        caches = list(zip(self.policies, self.capacities, self.deliveries, strict=True))
        may_keep_start = len(caches) > 1 and any(
            policy == "fifo" and p == 1 and self.contents < 3 * capacity for policy, capacity, p in caches
        )
        if may_keep_start or self.contents < 1.25 * max(self.capacities) or self.has_like_fifo_pair(1.01, 0.99):
            return None
        bands = (10, 100, 1000) if len(caches) == 1 else (10, 100)
        least = max(band for band in bands if band <= min(self.capacities))
        in_step = self.has_like_fifo_pair(1.25, 0.9) or (
            self.has_like_fifo_pair(1.25, 0.5) and self.share_of_top(3 * max(self.capacities)) > 0.75
        )
        return len(caches), in_step, least


def alike(policies: str, capacity: int, delivery: float, contents: int, law: str) -> System:
    names = tuple(policies.split(","))
    return System(names, (capacity,) * len(names), (delivery,) * len(names), contents, law)


def grid() -> Iterator[System]:
    pairs = [",".join(pair) for pair in itertools.combinations_with_replacement(POLICIES, 2)]
    more = ["fifo,fifo,fifo", "lru,lru,lru", "lru,fifo,random", "fifo,fifo,fifo,fifo", "lru,lru,fifo,random"]
    for policies, capacity in itertools.product(pairs + more, (10, 100)):
        for delivery, ratio, law in [(0.9, 10, "zipf:0.8"), (0.99, 2, "uniform"), (0.5, 4, "zipf:1.2")]:
            yield alike(policies, capacity, delivery, ratio * capacity, law)
    # FIFO caches that age nearly in step are the hardest.
    for policies, capacity in itertools.product(("fifo,fifo", "fifo,fifo,fifo"), (10, 30, 100, 1000)):
        for delivery, times_as_many, law in [(0.99, 10, "zipf:0.8"), (0.99, 5, "zipf:1.2"), (0.9, 1.25, "uniform")]:
            yield alike(policies, capacity, delivery, round(times_as_many * capacity), law)
    for pair in ("fifo,fifo", "lru,fifo", "fifo,random"):
        for capacities, delivery in [((10, 11), 1), ((100, 103), 1), ((1000, 1020), 0.99), ((10, 1000), 0.9)]:
            yield System(tuple(pair.split(",")), capacities, (delivery,) * 2, 4 * capacities[1], "zipf:0.8")
    # The ends of the range.
    for policies in ("fifo,fifo", "lru,random", "lru,fifo,fifo", "lru,fifo,fifo,random"):
        yield alike(policies, 10_000, 0.99, 40_000, "zipf:1")
        yield alike(policies, 100_000, 0.9, 400_000, "zipf:0.6")
        for capacity in (10, 100):
            yield alike(policies, capacity, 0.9, 10_000 * capacity, "zipf:1.1")
            yield alike(policies, capacity, 0.05, 3 * capacity, "zipf:0.8")
        names = tuple(policies.split(","))
        yield System(names, (10, 10_000, 30, 300)[: len(names)], (0.9,) * len(names), 30_000, "zipf:1")


def spread(draw: random.Random, low: float, high: float) -> float:
    return math.exp(draw.uniform(math.log(low), math.log(high)))


def drawn(caches: int, draw: random.Random) -> System:
    def some_delivery() -> float:
        return draw.choice([round(draw.uniform(0.05, 0.95), 2), round(draw.uniform(0.6, 0.95), 2), 0.9, 0.99, 1])

    policies = [draw.choice(POLICIES) for _ in range(caches)]
    if draw.random() < 0.3:
        policies = [draw.choice(["lru", "fifo", "fifo", "random"])] * caches
    least = round(draw.choice([10, spread(draw, 10, 100), 100, spread(draw, 100, 2000)]))
    widest = draw.choice([1, 1, 1.2, 3, min(100, 5000 / least)])
    capacities = [least] + [round(least * spread(draw, 1, widest)) for _ in range(caches - 1)]
    deliveries = [some_delivery() for _ in range(caches)]
    if draw.random() < 0.5:
        deliveries = [deliveries[0]] * caches
    contents = math.ceil(
        max(capacities) * draw.choice([spread(draw, 1.25, 4), spread(draw, 3, 30), spread(draw, 3, 300)])
    )
    laws = ["uniform", f"mzipf:{draw.uniform(0.6, 1.5):.2f},{spread(draw, 1, 100):.0f}"]
    laws += [f"zipf:{draw.uniform(0.4, 1.5):.2f}"] * 3
    if contents <= 20_000:
        laws += [f"top:{min(round(least * spread(draw, 0.2, 3)), contents // 2)},{spread(draw, 2, 50):.0f}"] * 2
    return System(tuple(policies), tuple(capacities), tuple(deliveries), contents, draw.choice(laws))


def drawn_steep(caches: int, draw: random.Random) -> System:
    """With a law as steep as any that is stated an error, or with a few contents far above the rest."""
    system = drawn(caches, draw)
    least = system.capacities[0]
    laws = [
        f"zipf:{draw.uniform(1.5, 3):.2f}",
        f"top:{round(least * draw.uniform(0.6, 1.2))},{spread(draw, 20, 64):.0f}",
        f"top:{round(least * draw.uniform(0.1, 0.4))},{spread(draw, 50, 5000):.0f}",
    ]
    contents = min(system.contents, 20_000)
    return System(system.policies, system.capacities, system.deliveries, contents, draw.choice(laws))


def drawn_in_step(caches: int, draw: random.Random) -> System:
    """FIFO caches of nearly one size, with little loss."""
    least = round(draw.choice([10, spread(draw, 10, 100), 100, spread(draw, 100, 1000)]))
    widest = draw.choice([1, 1, 1.03, 1.3])
    capacities = [least] + [round(least * spread(draw, 1, widest)) for _ in range(caches - 1)]
    deliveries = [draw.choice([0.9, 0.99, round(1 - spread(draw, 0.01, 0.2), 3)]) for _ in range(caches)]
    if draw.random() < 0.7:
        deliveries = [deliveries[0]] * caches
    contents = math.ceil(max(capacities) * draw.choice([spread(draw, 1.25, 4), spread(draw, 2, 15)]))
    tier = min(round(least * spread(draw, 0.2, 3)), contents // 2)
    laws = ["uniform", f"top:{tier},{spread(draw, 2, 50):.0f}"] + [f"zipf:{draw.uniform(0.4, 1.5):.2f}"] * 2
    return System(("fifo",) * caches, tuple(capacities), tuple(deliveries), contents, draw.choice(laws))


def random_systems(kind: Callable[[int, random.Random], System], count: int, seed: int) -> Iterator[System]:
    draw = random.Random(seed)
    for index in range(count):
        yield kind((2, 3, 2, 4, 2, 3)[index % 6], draw)


def simulation(options: str) -> dict[str, float]:
    """Each metric's estimate."""
    line = f"simulate {options} --threads 1"
    key = hashlib.sha256(line.encode()).hexdigest()
    known: dict[str, dict[str, float]] = {}
    if SIMULATED.exists():
        known = dict(map(json.loads, SIMULATED.read_text().splitlines()))
    if key not in known:
        metrics = cachechain(line, runs=1).result()["metrics"]
        known[key] = {name: metric["value"] for name, metric in metrics.items()}
        with SIMULATED.open("a") as file:
            print(json.dumps([key, known[key]]), file=file)
    return known[key]


def simulated(system: System, effort: str) -> float:
    """The user miss by a simulation with the options in `effort`."""
    return simulation(f"{system.options()} {effort}")["user_miss"]


def simulated_miss(system: System) -> float:
    """With a standard error of about 1e-4."""
    return simulated(system, f"--requests 2.5e6 --replications 8 --warmup {100_000 + 200 * max(system.capacities)}")


def lone_caches() -> Iterator[System]:
    for policy, capacity, ratio in itertools.product(("lru", "fifo"), (10, 100, 1000), (1.25, 1.5, 2, 4, 20)):
        tiers = [f"top:{round(share * capacity)},{weight}" for share in (0.5, 0.8, 1, 1.2) for weight in (8, 64)]
        for law in ["uniform", *(f"zipf:{exponent}" for exponent in (0.8, 1.2, 1.6, 2, 3)), *tiers]:
            yield alike(policy, capacity, 1, math.ceil(ratio * capacity), law)
    for policy, (capacity, contents) in itertools.product(("lru", "fifo"), [(10, 10**5), (10**5, 10**6)]):
        yield alike(policy, capacity, 1, contents, "zipf:1.1")


def corners() -> Iterator[System]:
    """Few contents beyond those that the caches hold, where wider searches found the largest errors."""
    small = [
        (10, 13, "uniform"),
        (10, 16, "uniform"),
        (10, 14, "zipf:0.5"),
        (10, 30, "top:8,64"),
        (10, 15, "top:10,64"),
    ]
    large = [(100, 125, "uniform"), (100, 150, "uniform"), (100, 300, "top:80,64")]
    for caches, (capacity, contents, law), delivery in itertools.product((2, 3, 4), small + large, (0.9, 0.99)):
        yield alike(",".join(["fifo"] * caches), capacity, delivery, contents, law)
    mixes = ["lru,fifo", "lru,random", "random,random", "lru,fifo,random", "lru,lru,lru,lru", "lru,fifo,random,random"]
    for policies, (capacity, contents, law) in itertools.product(mixes, small[::2]):
        yield alike(policies, capacity, 0.99, contents, law)
    for delivery, contents, law in [
        (0.5, 13, "uniform"),
        (0.5, 16, "uniform"),
        (0.9, 41, "uniform"),
        (0.99, 200, "top:6,64"),
    ]:
        yield alike("fifo,fifo,fifo,fifo", 10, delivery, contents, law)
    yield alike("fifo,fifo", 100, 0.99, 131, "uniform")
    yield alike("fifo,fifo,fifo,fifo", 161, 0.986, 209, "uniform")
    yield System(("fifo",) * 2, (828, 1400), (0.9,) * 2, 11_602, "top:243,296")
    yield System(("lru", "fifo", "lru", "lru"), (158, 171, 185, 187), (0.24, 0.99, 0.9, 0.29), 644, "top:280,3")
    yield System(("fifo",) * 3, (10, 13, 17), (0.99,) * 3, 22, "uniform")
    yield System(("fifo",) * 2, (10, 13), (0.99,) * 2, 17, "uniform")
    for policies in ("fifo,fifo", "fifo,fifo,fifo,fifo"):
        yield alike(policies, 10, 0.99, 300, "top:3,190")
        yield alike(policies, 10, 0.9, 230, "top:4,140")
        yield alike(policies, 10, 0.9, 200, "top:7,64")
    for caches in (2, 3, 4):
        yield System(("fifo",) * caches, (10,) * caches, (0.99, 0.998, 0.99, 0.99)[:caches], 14, "mzipf:1.10,46")


def error_of(system: System) -> float:
    def solved(method: str) -> float:
        return cachechain(f"solve {system.options()} --method {method}", runs=1).metric("user_miss")

    return solved("approximate") - (solved("formula") if len(system.policies) == 1 else simulated_miss(system))


def errors() -> None:
    systems = {
        *lone_caches(),
        *grid(),
        *corners(),
        *random_systems(drawn, 120, seed=3),
        *random_systems(drawn_steep, 42, seed=4),
        *random_systems(drawn_in_step, 60, seed=5),
    }
    by_kind: dict[tuple[int, bool, int], list[float]] = {}
    for system in systems:
        if kind := system.kind():
            by_kind.setdefault(kind, []).append(abs(error_of(system)))
    for (caches, in_step, least), found in sorted(by_kind.items()):
        row(
            f"Caches: {caches}{', FIFO nearly in step' if in_step else ''}; C from {least:,}",
            f"at most {max(found):.4f}",
            f"median {statistics.median(found):.4f} of {len(found)} systems",
        )


def times() -> None:
    for policy, caches in itertools.product(("fifo", "lru"), (2, 3, 4)):
        for capacity, contents in [(100, 1000), (100_000, 1_000_000)]:
            system = alike(",".join([policy] * caches), capacity, 0.99, contents, "zipf:1.2")
            cost = cachechain(f"solve {system.options()} --method approximate", runs=1)
            row(f"Approximating {caches} {policy}, N {contents:,}, C {capacity:,}", cost)
