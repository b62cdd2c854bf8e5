"""Serves a stream from Python's own LRU cache."""

import functools
import sys

cached = functools.lru_cache(maxsize=int(sys.argv[1]))(int)
for line in sys.stdin:
    before = cached.cache_info().hits
    cached(line)
    print(cached.cache_info().hits - before)
