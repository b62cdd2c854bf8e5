"""Serves a stream with sizes, writes, deletes and a clock from a small LRU cache. Put your own in its place."""

import sys

capacity, ttl = int(sys.argv[1]), int(sys.argv[2])
entries: dict[str, tuple[int, int]] = {}  # The size and the end of each, least recent first.
used = clock = 0


def remove(key: str) -> None:
    global used
    used -= entries.pop(key, (0, 0))[0]


for line in sys.stdin:
    time, op, key, size = line.split()
    if int(time) > clock:
        clock = int(time)
        for expired in [one for one, (_, end) in entries.items() if end <= clock]:
            remove(expired)
    if op == "get":
        print(int(key in entries))
        if key in entries:
            entries[key] = entries.pop(key)
            continue
    remove(key)
    if op != "delete" and int(size) <= capacity:
        while used + int(size) > capacity:
            remove(next(iter(entries)))
        entries[key] = (int(size), clock + ttl)
        used += int(size)
