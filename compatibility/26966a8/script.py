"""A script written against this release. It must go on running unchanged, and printing script.txt."""

import pickle
from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import Any

import cachechain as cc


def second_try(held: tuple[int, ...], last_miss: Hashable, content: int, capacity: int) -> list[Any]:
    """LRU that stores only what it has missed twice running."""
    if content in held or content == last_miss:
        others = [other for other in held if other != content]
        return [(1, (content, *others)[:capacity], None)]
    return [(1, held, content)]


def fifo_cache(capacity: int) -> Callable[[int], bool]:
    held: list[int] = []

    def serve(key: int) -> bool:
        if key in held:
            return True
        held.append(key)
        del held[:-capacity]
        return False

    return serve


pair = cc.solve(caches=2, delivery=Fraction(9, 10))
print(pair.metrics["user_miss"].fraction, pair.method, pair.states, pair.cautions, bool(pair))
print(pickle.loads(pickle.dumps(pair)).metrics.user_hit.fraction)
print(f"{cc.solve(popularity={'x': 10, 'y': 5, 'z': 4}, policy='sieve').metrics.user_hit.value:.8f}")
print(f"{cc.solve(lambda_=2, mu=1, caches=2, loss=0.1).metrics.response_time.value:.8f}")
print(f"{cc.solve('network', topology='path:2', popularity=[4, 3, 2, 1]).metrics.hit.value:.8f}")
print(cc.solve(contents=1000, popularity="zipf:0.8", find="capacity", target={"user_hit": 0.9}).found.value)

estimate = cc.simulate(pair, seed=7, requests=1000, warmup=100, replications=4, progress=False)
print(estimate.metrics.user_miss.value, estimate.counts.requests, estimate.to_dict()["engine"])
print(cc.verify(policy="clock", requests=1000, resolution=0.05).verdict)

rows = cc.sweep(caches=2, vary={"delivery": [0.5, 1], "policy": ["lru", "random"]}).to_pandas()
print(rows[["delivery", "policy", "status", "user_miss"]].round(8).to_numpy().tolist())

chain = cc.chain(matrix=[[0.9, 0.1], [0.5, 0.5]], hitting="2", power=2)
print(chain.labels, chain.to_numpy("power").round(8).tolist(), round(float(chain.hitting.time[0]), 8))

rule = cc.Rule("second-try", second_try, deterministic=True)
print(cc.replay([7, 7, 7, 8, 7, 9, 8], policy=[rule, "arc"], capacity=[1, 2]).text("csv"), end="")
print(cc.audit(fifo_cache, policy="any", max_capacity=8, long_run=0).identified)
print(cc.exercise(1, seed=42, solution=True).questions[0].fraction)

try:
    cc.solve(policy="lfu", popularity=[3, 2, 1])
except cc.Refused as refusal:
    print(isinstance(refusal, cc.BadInput), isinstance(refusal, ValueError))
