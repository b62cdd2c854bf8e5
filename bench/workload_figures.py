"""Sizes, expiry and invalidations in the model: the approximation's error, and each method's cost."""

import itertools
import math
import operator
import random
import statistics
from collections.abc import Iterator
from dataclasses import dataclass

from approximation_figures import System, simulation, spread
from measuring import PAIR, cachechain, row
from stage_table_figures import MILLION, VARIANTS, kind_of

FEATURES = ["sizes", "ttl", "idle", "exponential", "invalidations"]
NO_EVICTION = 10**9


@dataclass(frozen=True)
class Workload:
    """A system whose capacities are in the unit of its `sizes`. Its `timers` are in requests."""

    system: System
    sizes: tuple[int, ...]
    timers: tuple[tuple[str, float], ...]
    is_exponential: bool
    invalidations: float
    warmup: int

    def options(self) -> str:
        words = [self.system.options(), *(f"--{name} {time}" for name, time in self.timers)]
        if self.sizes:
            words.append(f"--sizes {','.join(map(str, self.sizes))}")
        if self.is_exponential:
            words.append("--ttl-law exponential")
        if self.invalidations:
            words.append(f"--invalidations {self.invalidations}")
        return " ".join(words)


def drawn_sizes(draw: random.Random, contents: int) -> list[int]:
    """Short lists that repeat, a skewed list, or sizes that rise or fall with the rank."""
    form = draw.choice(["short", "short", "skewed", "skewed", "by rank"])
    if form == "short":
        sizes = list(draw.choice([(1, 10, 100), (1, 10, 100), (1, 2, 3, 4), (1, 20), (1, 1, 1, 1, 8), (3, 5)]))
        draw.shuffle(sizes)
        return sizes
    if form == "skewed":
        sigma = draw.uniform(0.3, 1.5)
        return [math.ceil(20 * draw.lognormvariate(0, sigma)) for _ in range(min(contents, 199))]
    power = draw.uniform(-0.4, 0.4)
    return [math.ceil(30 * (rank / contents) ** power) for rank in range(1, contents + 1)]


def lru_time(q: list[float], held: float) -> float:
    """The number of requests in which so many distinct contents are requested."""
    low, high = 0.0, 50 / q[-1]
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if sum(-math.expm1(-one * middle) for one in q) < held else (low, middle)
    return low


def drawn_workload(draw: random.Random, policy: str, caches: int, held: int, is_harsh: bool) -> Workload:
    """Its timers are mostly near the cache's own characteristic time, which is the hardest case.

    A harsh system has deliveries and invalidations from the ends of their ranges.
    """
    contents = math.ceil(held * spread(draw, 1.5, min(100, 20_000 / held)))
    tiers = f"top:{round(held * draw.uniform(0.3, 1.2))},{spread(draw, 4, 32):.0f}"
    zipf = f"zipf:{draw.uniform(0.4, 1.4):.2f}"
    law = draw.choice([zipf, zipf, zipf, zipf, "uniform", tiers])
    weights = System((), (), (), contents, law).weights()
    total = sum(weights)
    q = [weight / total for weight in weights]
    features = draw.sample(FEATURES, draw.choice([1, 1, 1, 2, 2, 3]))
    sizes = drawn_sizes(draw, contents) if "sizes" in features else []
    time = lru_time(q, held)
    capacity = round(sum(-math.expm1(-one * time) * (sizes or [1])[i % len(sizes or [1])] for i, one in enumerate(q)))
    delivery = 1 if caches == 1 else draw.choice([0.05, 0.3, 0.99, 1] if is_harsh else [0.5, 0.8, 0.9, 0.97])
    names = [name for name in ("ttl", "idle") if name in features] or ["ttl"] * ("exponential" in features)
    factors = {"ttl": (0.8, draw.choice([2.5, 12])), "idle": (0.7, draw.choice([1.4, 3]))}
    timers = tuple((name, round(time / delivery * spread(draw, *factors[name]), 1)) for name in names)
    kinds = [policy] * caches if draw.random() < 0.6 else [policy, *draw.choices(["lru", "fifo"], k=caches - 1)]
    capacities = [capacity] * caches if draw.random() < 0.6 else [round(capacity * 1.15**k) for k in range(caches)]
    if draw.random() < 0.06 and features != ["sizes"]:
        capacities = [NO_EVICTION] * caches
    # It owes nothing to the approximation. ARC's target moves by one unit of size at a time.
    gaps = {"sieve": 100 * math.sqrt(held), "qlru": 1000, "slru": 600, "arc": 100 * capacity / held}
    warmup = max(gaps.get(kind_of(policy), 200) / q[held] / delivery, 1e6)
    warmup = max([warmup, *((2000 if caches > 1 else 30) * length for name, length in timers if name == "ttl")])
    return Workload(
        System(tuple(kinds), tuple(capacities), (delivery,) * caches, contents, law),
        tuple(sizes),
        timers,
        "exponential" in features,
        round(spread(draw, *((0.3, 0.9) if is_harsh else (0.005, 0.4))), 3) if "invalidations" in features else 0,
        round(min(warmup, 3e7)),
    )


def workloads(rounds: int, seed: int, is_harsh: bool = False) -> Iterator[Workload]:
    """In each round, every kind of policy alone at four sizes, and beside other caches at two."""
    draw = random.Random(seed)
    for _ in range(rounds):
        for policies in VARIANTS.values():
            for held in (draw.randint(15, 60), 105, 105, round(spread(draw, 130, 1500))):
                yield drawn_workload(draw, draw.choice(policies), 1, held, is_harsh)
            for held in (draw.choice([25, 105]), round(spread(draw, 105, 250))):
                yield drawn_workload(draw, draw.choice(policies), draw.choice([2, 2, 2, 3, 4]), held, is_harsh)


def simulated_misses(workload: Workload) -> dict[str, float]:
    return simulation(f"{workload.options()} --requests 4000000 --replications 2 --warmup {workload.warmup}")


def kind_of_workload(workload: Workload) -> str:
    """The row of docs/validation.md that it counts for."""
    system = workload.system
    capacity = min(system.capacities)
    if capacity >= NO_EVICTION:
        return "No eviction"
    hard = [kind for kind in map(kind_of, system.policies) if kind in ("sieve", "slru", "2q", "arc")]
    if hard and workload.sizes:
        return f"{hard[0]} with sizes"
    weights = system.weights()
    sizes = list(itertools.islice(itertools.cycle(workload.sizes or (1,)), system.contents))
    requested_bytes = [weight * size for weight, size in zip(weights, sizes, strict=True)]
    bulk = capacity * sum(requested_bytes) / sum(map(operator.mul, requested_bytes, sizes))
    count = round(capacity / max(sum(requested_bytes) / sum(weights), statistics.mean(sizes)))
    if bulk < 40 or count < 100:
        return "Not ample"
    if workload.sizes and "qlru" in map(kind_of, system.policies):
        return "Ample, qlru with sizes"
    return f"Ample, {hard[0] if hard else 'other policies'}"


def hard_cases() -> Iterator[Workload]:
    """The worst of 700 systems whose features range from slight to overwhelming."""
    one_giant = (*[1] * 19, 300)
    for policy, capacity, contents, law, sizes, timers, invalidations in [
        ("sieve", 197, 501, "zipf:0.8", (), (), 0.006),
        ("sieve", 3748, 917, "uniform", one_giant, (("ttl", 7839.0),), 0),
        ("slru:8", 1721, 7987, "zipf:0.8", (), (), 0.32),
        ("arc", 120, 7180, "zipf:0.8", (), (), 0.0056),
        ("qlru:0.1", 15790, 2790, "zipf:0.8", one_giant, (), 0.034),
    ]:
        system = System((policy,), (capacity,), (1,), contents, law)
        yield Workload(system, sizes, timers, False, invalidations, 20_000_000)


def errors() -> None:
    """The method's fitted constants come from the first seed alone."""
    measured = [*workloads(8, seed=1), *workloads(6, seed=2), *workloads(3, seed=3, is_harsh=True), *hard_cases()]
    groups: dict[str, list[float]] = {}
    understated = unanswered = 0
    for workload in measured:
        try:
            answer = cachechain(f"solve {workload.options()} --method approximate", runs=1)
        except SystemExit as failure:
            if "did not converge" not in str(failure):
                raise
            unanswered += 1
            continue
        simulated = simulated_misses(workload)
        metrics = ["user_miss", "byte_miss"] if workload.sizes else ["user_miss"]
        error = max(abs(answer.metric(name) - simulated[name]) for name in metrics)
        stated = answer.result()["measured_error"]
        kind = kind_of_workload(workload)
        groups.setdefault(kind if stated else f"No error stated: {kind}", []).append(error)
        understated += stated is not None and error > stated
    for kind, found in sorted(groups.items()):
        row(kind, f"at most {max(found):.4f}", f"median {statistics.median(found):.4f} of {len(found)} systems")
    row("Answers that were off by more than they stated", understated)
    row("Systems on which the approximation did not converge", unanswered, f"of {len(measured)}")


def times() -> None:
    forever = "--contents 1e6 --popularity zipf:0.9 --capacity inf --request-rate 5000"
    sized = "--contents 1e6 --popularity zipf:0.9 --capacity 4e6 --sizes 1,10,100"
    for name, line in {
        "No eviction, --ttl": f"{forever} --ttl 60",
        "No eviction, --idle and invalidations": f"{forever} --idle 60 --invalidations 0.05",
        "No eviction, --idle, two caches": f"{forever} --idle 60 {PAIR}",
        "No eviction, exponential --ttl, two caches": f"{forever} --ttl 60 --ttl-law exponential {PAIR}",
        "LRU with --idle near its characteristic time": f"{MILLION} --idle 259500",
        "LRU with sizes": sized,
        "LRU with sizes, about 100 contents cached": sized.replace("4e6", "4000"),
    }.items():
        row(f"{name}, N 1e6", cachechain(f"solve {line}"))
    for name, line in {
        "sizes": sized,
        "--ttl": f"{MILLION} --ttl 1e6",
        "--idle": f"{MILLION} --idle 3e5",
        "invalidations": f"{MILLION} --invalidations 0.05",
        "all of them": f"{sized} --ttl 2e6 --idle 6e5 --invalidations 0.05",
    }.items():
        typical = [policies[len(policies) // 2] for policies in VARIANTS.values()]
        costs = {policy: cachechain(f"solve {line} --method approximate --policy {policy}").cpu for policy in typical}
        slowest = max(costs, key=costs.__getitem__)
        row(
            f"Approximating with {name}, N 1e6",
            f"at most {costs[slowest]:.2f} CPU s ({slowest})",
            f"median {statistics.median(costs.values()):.2f} of {len(costs)} policies",
        )
