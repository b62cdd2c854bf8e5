"""The errors of the approximations for networks, slow origins and the classroom's delays, and their cost."""

import itertools
import math
import random
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from approximation_figures import spread
from measuring import cachechain, row

NETWORK_POLICIES = ["lru", "fifo", "random", "clock", "qlru:0.2", "sampled-lru:5", "slru:2", "2q", "s3fifo"]
POLICIES = [*NETWORK_POLICIES, "arc", "sieve"]
# The ends of the parameters' ranges.
OTHER_PARAMETERS = ["qlru:0.1", "qlru:0.9", "sampled-lru:2", "sampled-lru:16", "slru:4"]
STRATEGIES = ["lce", "fix", "lcd", "betweenness", "probcache"]
# Each with the number of its routers that have clients.
TOPOLOGIES = {
    "path:2": 1,
    "path:3": 1,
    "path:5": 1,
    "path:10": 1,
    "tree:2,3": 4,
    "tree:2,4": 8,
    "tree:4,3": 16,
    "tree:2,6": 32,
    "levels:2,1": 2,
    "levels:8,1": 8,
    "levels:8,2,1": 8,
    "levels:32,4,1": 32,
    "ipe --origin Manaus": 27,
    "ipe --origin Salvador": 27,
    "ipe": 27,
}
LAWS = ["fixed", "exponential", "uniform", "erlang:3", "lognormal:1"]
RELATIVE_METRICS = ["hops", "response_time"]
MILLION = "--contents 1e6 --popularity zipf:0.8"


@dataclass(frozen=True)
class Case:
    # The row of the table that it counts for.
    kind: str
    options: str
    # The requests of a long simulation's warm-up. It measures a third as many.
    warmup: float


def catalogue(draw: random.Random, capacity: int) -> str:
    contents = math.ceil(capacity * spread(draw, 2, 300))
    popular = min(math.ceil(capacity * spread(draw, 0.5, 5)), contents - 1)
    tiers = f"tiers:{popular}x{spread(draw, 4, 64):.0f},{contents - popular}x1"
    law = draw.choices([f"zipf:{draw.uniform(0.4, 1.3):.2f}", "uniform", tiers], [8, 1, 1])[0]
    return f"--contents {contents} --popularity {law}"


def drawn_capacity(draw: random.Random) -> int:
    return draw.choice([100, 100, round(spread(draw, 100, 1000))])


def network_kind(policy: str, strategy: str) -> str:
    return f"{policy.split(':')[0]}, {'lce' if strategy == 'lce' else 'other strategies'}"


def network_case(draw: random.Random, policy: str, strategy: str) -> Case:
    topology = draw.choice(list(TOPOLOGIES))
    chance = round(spread(draw, 0.02, 0.9), 2) if strategy == "fix" else 0.1 if strategy == "probcache" else 1
    capacities = [drawn_capacity(draw)]
    if topology.startswith("levels"):
        for _ in range(topology.count(",")):
            capacities.append(max(round(capacities[-1] * draw.choice([0.5, 1, 3, 8])), 100))
    options = (
        f"network --topology {topology} --policy {policy} --capacity {','.join(map(str, capacities))} "
        f"--strategy {f'fix:{chance}' if strategy == 'fix' else strategy} {catalogue(draw, max(capacities))}"
    )
    warmup = min(max(100 * capacities[0] * TOPOLOGIES[topology] / chance, 1.5e6), 6e6)
    return Case(network_kind(policy, strategy), options, warmup)


def crowded_case(draw: random.Random, policy: str, capacity: int, is_flat: bool) -> Case:
    """Caches in a row that could hold much of the catalogue. The approximation is at its worst there."""
    topology = draw.choice(["path:2", "path:3", "path:5", "path:5", "path:10", "tree:2,4"])
    strategy = draw.choice(["lce", "lce", "fix:0.9", "fix:0.5", "lcd"])
    law = draw.choice(["uniform", "uniform", "zipf:0.4"] if is_flat else ["zipf:0.55", "zipf:0.7", "zipf:1"])
    options = (
        f"network --topology {topology} --policy {policy} --capacity {capacity} --strategy {strategy} "
        f"--contents {round(capacity * spread(draw, 1.5, 10))} --popularity {law}"
    )
    return Case(network_kind(policy, strategy) if capacity >= 100 else "lru, C from 10", options, 1.5e6)


def crowded_cases(seed: int) -> Iterator[Case]:
    draw = random.Random(seed)
    for policy, is_flat, _ in itertools.product(NETWORK_POLICIES, [False, True], range(8)):
        yield crowded_case(draw, policy, 100, is_flat)
    for is_flat, _ in itertools.product([False, True], range(15)):
        yield crowded_case(draw, "lru", round(spread(draw, 10, 40)), is_flat)
    for _ in range(20):
        edges = draw.choice([1, 2, 8])
        options = (
            f"network --topology levels:{edges},1 --policy {','.join(draw.sample(NETWORK_POLICIES, 2))} "
            f"--capacity 100,{draw.choice([100, 300])} --strategy {draw.choice(['lce', 'lce', 'fix:0.5', 'lcd'])} "
            f"{catalogue(draw, 300)}"
        )
        yield Case("two policies", options, 3e6)
    for policy, is_flat, _ in itertools.product(OTHER_PARAMETERS, [False, True], range(2)):
        yield crowded_case(draw, policy, 100, is_flat)


def network_cases(seed: int) -> Iterator[Case]:
    draw = random.Random(seed)
    for strategy, _ in itertools.product(STRATEGIES, range(30)):
        yield network_case(draw, "lru", strategy)
    for policy, strategy, _ in itertools.product(NETWORK_POLICIES[1:], STRATEGIES, range(3)):
        yield network_case(draw, policy, strategy)
    for large in ["levels:8,1 --capacity 1e4,8e4", "ipe --capacity 1e4", "levels:256,16,1 --capacity 100"]:
        strategy = draw.choice(["lce", "lcd"])
        options = f"network --topology {large} --strategy {strategy} {MILLION}"
        yield Case(network_kind("lru", strategy), options, 1e7)


def slow_origin_cases(seed: int) -> Iterator[Case]:
    """From a hundredth of a fetch under way for each place in a cache, up to two."""
    draw = random.Random(seed)
    large = itertools.product(POLICIES, [1] * 12 + [2, 2, 2, 2, 3, 4], [False])
    for policy, caches, is_small in [*large, *itertools.product(POLICIES, [1, 2], [True])]:
        capacity = round(spread(draw, 10, 40)) if is_small else drawn_capacity(draw)
        delivery = draw.choice([1, 1, 0.8]) if caches == 1 else draw.choice([0.5, 0.8, 0.9, 0.99])
        options = (
            f"--policy {policy} --capacity {capacity} --caches {caches} --delivery {delivery} "
            f"{catalogue(draw, capacity)} --request-rate {capacity * spread(draw, 0.01, 2):.3g} --fetch-time 1 "
            f"--origin-law {draw.choice(['fixed', draw.choice(LAWS)])}"
        )
        kind = "C from 10" if is_small else "one cache" if caches == 1 else "several caches"
        yield Case(kind, options, 3e6 if policy == "sieve" else 1.5e6)


def delay_cases(seed: int) -> Iterator[Case]:
    draw = random.Random(seed)
    large = itertools.product(["lru"] * 24 + POLICIES * 12, [False])
    for policy, is_small in [*large, *itertools.product(POLICIES * 2, [True])]:
        capacity = round(spread(draw, 10, 40)) if is_small else drawn_capacity(draw)
        caches = draw.choice([1, 2, 2, 3, 4])
        theta = spread(draw, 0.1, 10)
        options = (
            f"--policy {policy} --capacity {capacity} --caches {caches} {catalogue(draw, capacity)} "
            f"--delivery {draw.choice([0.6, 0.9, 0.99, 1])} --lambda {theta * spread(draw, 0.1, capacity):.3g} "
            f"--theta {theta:.3g} --mu {theta * spread(draw, 0.5, 20):.3g} --alpha {theta * spread(draw, 0.05, 2):.3g} "
            f"--gamma {theta * spread(draw, 0.2, 2):.3g} --delay-law {draw.choice(['exponential'] * 5 + LAWS)} "
            f"--routing {draw.choice(['all', 'all', 'all', 'random'])}{draw.choice([''] * 4 + [' --in-flight 1'])}"
        )
        yield Case("C from 10" if is_small else "C from 100", options, 1.5e6)


def long_simulation(case: Case) -> Any:
    effort = f"--warmup {case.warmup:.0f} --requests {case.warmup / 3:.0f} --replications 4"
    return cachechain(f"simulate {case.options} {effort}", runs=1).result()


def gaps_between(solved: Any, simulated: Any) -> dict[str, float]:
    """By metric. Those of `hops` and `response_time` are relative."""
    gaps = {}
    for name, metric in solved["metrics"].items():
        if name in simulated["metrics"]:
            right = simulated["metrics"][name]["value"]
            gaps[name] = abs(metric["value"] - right) / (right if name in RELATIVE_METRICS else 1)
    return gaps


def gaps_of(case: Case) -> tuple[dict[str, float], float | None]:
    """How far the approximation is from a simulation, and the error that it states for its first metric."""
    solved = cachechain(f"solve {case.options} --method approximate", runs=1).result()
    gaps = gaps_between(solved, long_simulation(case))
    first = next(iter(gaps))
    # A large gap may be the simulation's, from its noise or from a start that it has not yet forgotten.
    if gaps[first] > 0.004 or gaps.get("response_time", 0) > 0.007:
        gaps = gaps_between(solved, long_simulation(replace(case, warmup=8 * case.warmup)))
    stated = solved.get("measured_error")
    if stated is not None and first in RELATIVE_METRICS:
        stated /= solved["metrics"][first]["value"]
    return gaps, stated


def summarise(family: str, sources: list[Callable[[int], Iterator[Case]]], metrics: list[str]) -> None:
    by_kind: dict[str, list[dict[str, float]]] = defaultdict(list)
    beyond: dict[str, int] = defaultdict(int)
    for case in itertools.chain(*(cases_from(seed) for cases_from in sources for seed in (1, 2))):
        try:
            gaps, stated = gaps_of(case)
        except SystemExit as failure:
            if "did not converge" not in str(failure):
                raise
            row(f"{family}, not converged", case.options)
            continue
        by_kind[case.kind].append(gaps)
        beyond[case.kind] += stated is None or gaps[metrics[0]] > stated
    for kind, all_gaps in by_kind.items():
        figures = [
            f"{name} {statistics.median(gaps[name] for gaps in all_gaps):.4f} at the median, "
            f"at most {max(gaps[name] for gaps in all_gaps):.4f}"
            for name in metrics
        ]
        row(f"{family}, {kind}", "; ".join(figures), f"{beyond[kind]} of {len(all_gaps)} beyond the stated error")


def errors() -> None:
    summarise("Networks", [network_cases, crowded_cases], ["hit", "hops"])
    summarise("A slow origin", [slow_origin_cases], ["user_miss", "delayed_hit", "response_time"])
    summarise("The classroom's delays", [delay_cases], ["response_time", "fallback"])


def figures() -> None:
    approximate = "--method approximate"
    for work, line in [
        ("Eight LRU shards of 10,000, exactly", "solve --caches 8 --routing hash --capacity 1e4"),
        ("Eight S3-FIFO shards", f"solve --caches 8 --routing hash --capacity 1e4 --policy s3fifo {approximate}"),
        ("levels:8,1", f"solve network --topology levels:8,1 --capacity 1e4,8e4 {approximate}"),
        ("ipe with spread origins, lce", f"solve network --topology ipe --capacity 1e4 {approximate}"),
        ("The same, lcd", f"solve network --topology ipe --capacity 1e4 --strategy lcd {approximate}"),
        ("The same, fix:0.3", f"solve network --topology ipe --capacity 1e4 --strategy fix:0.3 {approximate}"),
        ("LRU behind a slow origin", f"solve --capacity 1e4 --request-rate 1e5 --fetch-time 50ms {approximate}"),
        ("FIFO behind it, exactly", "solve --policy fifo --capacity 1e4 --request-rate 1e5 --fetch-time 50ms"),
        ("Scenario IV", f"solve --caches 2 --delivery 0.9 --capacity 1e4 --theta 1 {approximate}"),
    ]:
        row(f"{work}, a million contents", cachechain(f"{line} {MILLION}"))
