"""The error of `solve --method approximate` for the policies that have no exact formula, and its cost."""

import dataclasses
import itertools
import math
import random
import statistics
from collections.abc import Iterator

from approximation_figures import System, alike, drawn, drawn_steep, simulated, spread
from measuring import PAIR, cachechain, row

# From the easiest to approximate to the hardest. A mix of policies counts for the last of them.
VARIANTS = {
    "lru": ["lru"],
    "random": ["random"],
    "sampled-lru": ["sampled-lru:2", "sampled-lru:5", "sampled-lru:32"],
    "clock": ["clock"],
    "qlru": ["qlru:0.01", "qlru:0.1", "qlru:0.5"],
    "slru": ["slru:2", "slru:4", "slru:8"],
    "fifo": ["fifo"],
    "2q": ["2q"],
    "s3fifo": ["s3fifo"],
    "arc": ["arc"],
    "sieve": ["sieve"],
}
WITH_FORMULA = ["lru", "fifo", "random"]
WITHOUT_FORMULA = [kind for kind in VARIANTS if kind not in WITH_FORMULA]
BANDS = (10, 100, 1000)
MILLION = "--contents 1e6 --capacity 1e5 --popularity zipf:0.9"


def kind_of(policy: str) -> str:
    return policy.partition(":")[0]


def lone_grid() -> Iterator[System]:
    for kind in WITHOUT_FORMULA:
        for policy, capacity in itertools.product(VARIANTS[kind], BANDS):
            tiers = [f"top:{round(share * capacity)},{weight}" for share, weight in [(0.5, 8), (0.8, 64), (1, 64)]]
            laws = ["uniform", "zipf:0.5", "zipf:0.8", "zipf:1.2", "zipf:2", *tiers]
            for ratio, law in itertools.product((1.25, 2.5, 5, 20), laws):
                yield alike(policy, capacity, 1, math.ceil(ratio * capacity), law)
            yield alike(policy, capacity, 1, 1000 * capacity, "zipf:1")
        typical = VARIANTS[kind][len(VARIANTS[kind]) // 2]
        yield alike(typical, 10, 1, 100_000, "zipf:1.1")
        yield alike(typical, 100, 1, 1_000_000, "zipf:1.1")
        yield alike(typical, 10_000, 1, 100_000, "zipf:0.7")
        yield alike(typical, 100_000, 1, 1_000_000, "zipf:0.9")


def pair_grid() -> Iterator[System]:
    for kind, capacity in itertools.product(WITHOUT_FORMULA, (10, 100)):
        policy = VARIANTS[kind][len(VARIANTS[kind]) // 2]
        for delivery, ratio, law in [
            (0.9, 10, "zipf:0.8"),
            (0.99, 10, "zipf:0.8"),
            (0.99, 2, "uniform"),
            (0.9, 3, "uniform"),
            (0.95, 5, "zipf:1.2"),
            (0.5, 4, "zipf:1.2"),
        ]:
            yield alike(f"{policy},{policy}", capacity, delivery, ratio * capacity, law)
        yield alike(f"lru,{policy}", capacity, 0.9, 10 * capacity, "zipf:0.8")
        yield alike(f"fifo,{policy}", capacity, 1, 4 * capacity, "zipf:0.6")
        yield alike(f"{policy},{policy}", 10 * capacity if capacity > 10 else 10_000, 0.9, 50_000, "zipf:0.8")
    # Under a nearly uniform law, ARC's target and SIEVE's rounds vary the most.
    for policy, caches, capacity in itertools.product(("arc", "sieve"), (2, 4), (10, 100, 1000)):
        for delivery, times_as_many, law in [(0.9, 3, "zipf:0.2"), (0.99, 4, "uniform"), (0.7, 2.5, "zipf:0.6")]:
            yield alike(",".join([policy] * caches), capacity, delivery, round(times_as_many * capacity), law)
    yield System(("sieve", "sieve"), (10, 10), (0.99, 1), 100, "top:14,41")
    for policy, caches, capacity in itertools.product(WITH_FORMULA, (5, 16), (10, 100)):
        for delivery, ratio, law in [(0.9, 10, "zipf:0.8"), (0.99, 4, "uniform"), (0.3, 5, "zipf:1.2")]:
            yield alike(",".join([policy] * caches), capacity, delivery, ratio * capacity, law)


def nearly_in_step() -> Iterator[System]:
    """Caches of one policy that lose few requests and hold much of the catalogue: the hardest case for several."""
    for policy, caches, capacity in itertools.product(itertools.chain(*VARIANTS.values()), (2, 4, 16), (10, 100)):
        if caches > 4 or policy not in WITH_FORMULA:
            for delivery, ratio, law in [(0.99, 1.3, "uniform"), (0.99, 2.5, "uniform"), (0.98, 3, "zipf:0.55")]:
                yield alike(",".join([policy] * caches), capacity, delivery, round(ratio * capacity), law)


def random_systems(count: int, sizes: tuple[int, ...], seed: int) -> Iterator[System]:
    """With so many caches in turn. Half of them have one policy, and the others any mix."""
    draw = random.Random(seed)
    for caches in itertools.islice(itertools.cycle(sizes), count):
        system = (drawn_steep if draw.random() < 0.2 else drawn)(caches, draw)
        kinds = [draw.choice(WITHOUT_FORMULA if caches <= 4 else list(VARIANTS))]
        kinds += kinds * (caches - 1) if draw.random() < 0.5 else draw.choices(list(VARIANTS), k=caches - 1)
        drawn_policy = {
            "qlru": f"qlru:{spread(draw, 0.01, 1):.3f}",
            "slru": f"slru:{draw.randint(2, 8)}",
            "sampled-lru": f"sampled-lru:{spread(draw, 1, 32):.0f}",
        }
        deliveries = system.deliveries if caches > 1 else (1,)
        policies = tuple(drawn_policy.get(kind, kind) for kind in kinds)
        yield dataclasses.replace(system, policies=policies, deliveries=deliveries)


def tiered_systems(count: int, seed: int) -> Iterator[System]:
    """One or two caches that hold about as many contents as are far more popular than the rest: the hardest case."""
    draw = random.Random(seed)
    for kind, capacity in itertools.islice(itertools.cycle(itertools.product(WITHOUT_FORMULA, (10, 100))), count):
        policies = ",".join([draw.choice(VARIANTS[kind])] * draw.choice([1, 1, 2]))
        law = f"top:{round(capacity * draw.uniform(0.6, 1.2))},{spread(draw, 8, 64):.0f}"
        delivery = draw.choice([0.8, 0.95, 0.99]) if "," in policies else 1
        yield alike(policies, capacity, delivery, math.ceil(capacity * spread(draw, 1.25, 100)), law)


def systems() -> list[System]:
    lone = [*lone_grid(), *random_systems(320, (1,), seed=6)]
    several = [*pair_grid(), *nearly_in_step(), *random_systems(330, (2, 2, 3, 2, 4, 2, 6, 2, 3, 2, 12), seed=7)]
    return list(dict.fromkeys([*lone, *several, *tiered_systems(400, seed=8)]))


def generous_warmup(system: System) -> int:
    """Many times the gap between two requests for a content that barely deserves a place.

    It owes nothing to the approximation. SIEVE needs a number of such gaps that grows as the root of the capacity.
    """
    longest = 1e6
    for policy, capacity, delivery in zip(system.policies, system.capacities, system.deliveries, strict=True):
        gap = 1 / (system.share_of_top(capacity + 1) - system.share_of_top(capacity)) / delivery
        gaps = {"sieve": 100 * math.sqrt(capacity), "qlru": 1000, "slru": 600}.get(kind_of(policy), 200)
        most = 1e6 + capacity * {"sieve": 4e4, "qlru:0.01": 3e5, "qlru:0.1": 3e4}.get(policy, 2e3)
        if system.policies == ("sieve",):
            most = min(6e5 * capacity, 2e10)
        longest = max(longest, min(gaps * gap, max(most, 1e7)))
    return round(longest)


def simulated_miss(system: System) -> float:
    """From 20 million requests, or more where the caches change slowly."""
    warmup = generous_warmup(system)
    runs = 4 if warmup < 1e10 else 1
    return simulated(system, f"--requests {max(5_000_000, warmup // 4)} --replications {runs} --warmup {warmup}")


def group_of(system: System) -> tuple[int, str, int]:
    """The place in VARIANTS of the policy that it counts for, its caches, and its band of capacities."""
    kinds = list(VARIANTS)
    policy = max(system.policies, key=lambda name: kinds.index(kind_of(name)))
    capacity = system.capacities[system.policies.index(policy)]
    caches = {1: "alone", 2: "in a pair"}.get(len(system.policies), "among 3 to 16")
    weights = system.weights()
    is_nearly_uniform = weights[capacity // 2 - 1] < 2 * weights[min(2 * capacity, system.contents) - 1]
    if is_nearly_uniform and system.policies.count(policy) > 1:
        caches += ", nearly uniform"
    bands = BANDS if caches == "alone" else BANDS[:2]
    return kinds.index(kind_of(policy)), caches, max(band for band in bands if band <= min(system.capacities))


def errors() -> None:
    groups: dict[tuple[int, str, int], list[float]] = {}
    understated = 0
    for system in systems():
        answer = cachechain(f"solve {system.options()} --method approximate", runs=1)
        stated = answer.result()["measured_error"]
        if stated is not None:
            error = abs(answer.metric("user_miss") - simulated_miss(system))
            groups.setdefault(group_of(system), []).append(error)
            understated += error > stated
    for (place, caches, band), found in sorted(groups.items()):
        row(
            f"{list(VARIANTS)[place]}, {caches}; C from {band:,}",
            f"at most {max(found):.4f}",
            f"median {statistics.median(found):.4f} of {len(found)} systems",
        )
    row("Answers that were off by more than they stated", understated, f"of {sum(map(len, groups.values()))}")


def times() -> None:
    typical = [VARIANTS[kind][len(VARIANTS[kind]) // 2] for kind in VARIANTS]
    for policy in typical:
        line = f"solve {MILLION} --method approximate --policy {policy}"
        row(f"Approximating {policy}, N 1e6, C 1e5", cachechain(line))
        if policy not in WITH_FORMULA:
            row(f"Approximating two {policy}, p 0.9", cachechain(f"{line} {PAIR}"))


def default_simulations() -> None:
    for policy in ("clock", "2q", "slru", "arc", "s3fifo"):
        cost = cachechain(f"simulate {MILLION} --policy {policy}", runs=1)
        miss = cost.result()["metrics"]["user_miss"]
        rough = cachechain(f"solve {MILLION} --policy {policy} --method approximate", runs=1).metric("user_miss")
        cautions = "; ".join(cost.result()["cautions"]) or "no caution"
        row(
            f"Simulating {policy} by default, N 1e6, C 1e5",
            cost,
            f"{miss['low']:.5f} to {miss['high']:.5f}, {cautions}; the approximation gives {rough:.5f}",
        )
