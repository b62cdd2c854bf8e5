#!/usr/bin/env python3
"""Parallel LRU caches behind lossy channels, with one planted fault for docs/audit.md to find."""

import random
import sys


def user_miss(capacity: int, caches: int, delivery: float, popularity: list[float], requests: int) -> float:
    held: list[list[int]] = [[] for _ in range(caches)]
    misses = 0
    for content in random.choices(range(len(popularity)), popularity, k=requests):
        answered = False
        arrives = random.random() < delivery
        for cache in held:
            if not arrives:
                continue
            if content in cache:
                answered = True
                cache.remove(content)
            cache.insert(0, content)
            del cache[capacity:]
        misses += not answered
    return misses / requests


def main(capacity: str, caches: str, delivery: str, popularity: str, requests: str, seed: str) -> None:
    random.seed(int(seed))
    weights = [float(weight) for weight in popularity.split(",")]
    print(user_miss(int(capacity), int(caches), float(delivery), weights, int(requests)))


if __name__ == "__main__":
    main(*sys.argv[1:])
