"""Fitted models: what fitting costs, and how near the answers are to simulations and to replays."""

import itertools
import lzma
import random
import statistics
import struct
import tempfile
from collections.abc import Iterable
from pathlib import Path

from measuring import HELPER, cachechain, measure, row

TABLE_POLICIES = ["lru", "fifo", "random", "clock", "slru:2", "2q", "s3fifo", "arc", "sieve", "sampled-lru", "qlru:0.5"]
REPLAYED = "lru,fifo,clock,slru:2,2q,s3fifo"
SHARES = "0.3%,1%,3%,10%"


def spread(gaps: Iterable[float]) -> str:
    sizes = [abs(gap) for gap in gaps]
    return f"median {statistics.median(sizes):.4f}, largest {max(sizes):.4f}"


def fitted(trace: Path, folder: Path) -> Path:
    model = folder / f"{trace.name}.json"
    cachechain(f"fit {trace} --no-check --output {model}", runs=1)
    return model


def gaps_to_replay(trace: Path, traffic: str, capacities: str = SHARES, metric: str = "user_miss") -> list[float]:
    """The model's ratio less the replay's, for each policy and capacity."""
    ratio = {"user_miss": "miss_ratio", "byte_miss": "byte_miss_ratio"}[metric]
    unit = "B" if capacities.endswith("B") else ""
    results = cachechain(f"replay {trace} --policy {REPLAYED} --capacity {capacities}", runs=1).result()["results"]
    return [
        cachechain(f"solve {traffic} --policy {one['policy']} --capacity {one['capacity']}{unit}", runs=1).metric(
            metric
        )
        - one[ratio]
        for one in results
    ]


def speeds(folder: Path) -> None:
    trace, model = folder / "zipf.oracleGeneral.bin", folder / "zipf.json"
    for requests in ("1e7", "2e7"):
        measure([HELPER, "trace", str(trace), requests, "realistic"], runs=1)
        replay = cachechain(f"replay {trace} --capacity 100000")
        fit = cachechain(f"fit {trace} --no-check --output {model}")
        row(
            f"Fitting {float(requests):,.0f} requests with sizes and times, for {replay.result()['distinct']:,} ids",
            fit,
            f"{fit.cpu / replay.cpu:.1f} times one LRU replay",
        )
    row(
        "The same with the check",
        cachechain(f"fit {trace} --output {model}", runs=1),
        f"{model.stat().st_size:,} bytes",
    )
    for policy in ("lru", "s3fifo"):
        row(
            f"One answer from that model, {policy}",
            cachechain(f"solve --traffic {model} --policy {policy} --capacity 1e5"),
        )
    plain = folder / "plain.txt"
    cachechain(f"simulate --traffic {fitted(zipf_trace(folder), folder)} --requests 2e7 --write-trace {plain}", runs=1)
    replay, fit = cachechain(f"replay {plain} --capacity 100000"), cachechain(f"fit {plain} --no-check")
    row("Fitting 20,000,000 bare ids", fit, f"{fit.cpu / replay.cpu:.1f} times one LRU replay")


def zipf_trace(folder: Path) -> Path:
    weights = list(itertools.accumulate(rank**-0.7 for rank in range(1, 20_001)))
    path = folder / "zipf.txt"
    path.write_text(
        "".join(f"{id_}\n" for id_ in random.Random(1).choices(range(20_000), cum_weights=weights, k=400_000))
    )
    return path


def against_simulation(models: list[Path], sized: Path | None) -> None:
    def gap(model: Path, system: str) -> float:
        line = f"--traffic {model} {system}"
        return cachechain(f"solve {line}", runs=1).metric("user_miss") - cachechain(f"simulate {line}", runs=1).metric(
            "user_miss"
        )

    for policy in TABLE_POLICIES:
        alone = [gap(model, f"--policy {policy} --capacity {capacity}") for model in models for capacity in (100, 1000)]
        pairs = [gap(model, f"--policy {policy} --capacity 100 --caches 2 --delivery 0.9") for model in models]
        beside = f"pairs {spread(pairs)}"
        if sized:
            beside += (
                f"; in bytes {spread(gap(sized, f'--policy {policy} --capacity {size}') for size in ('8MB', '32MB'))}"
            )
        row(f"solve less simulate, {policy}", spread(alone), beside)


def ids_of(trace: Path) -> list[str]:
    return (lzma.decompress(trace.read_bytes()) if trace.suffix == ".xz" else trace.read_bytes()).decode().split()


def shared_cache(traces: list[Path], models: list[Path], folder: Path) -> None:
    """Each two traces, interleaved at random so that they end together."""
    gaps = []
    for first, second in itertools.combinations(range(len(traces)), 2):
        parts = [ids_of(traces[first]), ids_of(traces[second])]
        turns = [service for service, part in enumerate(parts) for _ in part]
        random.Random(1).shuffle(turns)
        readers = [iter(part) for part in parts]
        mixed = folder / "mixed.txt"
        mixed.write_text("".join(f"s{service}_{next(readers[service])}\n" for service in turns))
        shares = f"--traffic-shares {len(parts[0])},{len(parts[1])}"
        gaps += gaps_to_replay(mixed, f"--traffic {models[first]} --traffic {models[second]} {shares}")
    row("Two models that share a cache, less the replay of their traces interleaved", spread(gaps))


def round_trips(models: list[Path], folder: Path) -> None:
    synthetic = folder / "synthetic.txt"
    for requests in ("4e5", "1e7"):
        gaps = []
        for model in models:
            cachechain(f"simulate --traffic {model} --requests {requests} --write-trace {synthetic}", runs=1)
            again = fitted(synthetic, folder)
            for policy, capacity in itertools.product(REPLAYED.split(","), (100, 300, 1000, 3000)):
                first, second = (
                    cachechain(f"solve --traffic {each} --policy {policy} --capacity {capacity}", runs=1)
                    for each in (model, again)
                )
                gaps.append(second.metric("user_miss") - first.metric("user_miss"))
        row(f"A model refitted from {float(requests):,.0f} synthetic requests, less the first", spread(gaps))


def sizes_and_times(sample: Path, model: Path) -> None:
    records = struct.iter_unpack("<IQIq", sample.read_bytes())
    total = sum({id_: size for _, id_, size, _ in records}.values())
    capacities = ",".join(f"{round(total * share)}B" for share in (0.003, 0.01, 0.03, 0.1))
    for metric in ("byte_miss", "user_miss"):
        gaps = gaps_to_replay(sample, f"--traffic {model}", capacities, metric)
        row(f"The model of {sample.name} less its replay, {metric} by bytes", spread(gaps))
    for timer in ("ttl", "idle"):
        gaps = [
            cachechain(f"solve --traffic {model} --capacity inf --{timer} {time}", runs=1).metric("user_miss")
            - cachechain(f"replay {sample} --capacity inf --{timer} {time}", runs=1).result()["results"][0][
                "miss_ratio"
            ]
            for time in ("1s", "3s", "10s", "30s", "1m", "3m", "10m", "30m")
        ]
        row(f"The same by --{timer}", spread(gaps))


def accuracy(real: list[str], sample: str | None) -> None:
    """`real` are lists of ids, which may be packed with xz. Without any, a Zipf trace stands in."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        traces = [Path(trace) for trace in real] or [zipf_trace(folder)]
        models = [fitted(trace, folder) for trace in traces]
        for trace, model in zip(traces, models, strict=True):
            row(f"The model of {trace.name} less its replay", spread(gaps_to_replay(trace, f"--traffic {model}")))
        if len(traces) > 1:
            shared_cache(traces, models, folder)
        sized = fitted(Path(sample), folder) if sample else None
        if sample and sized:
            sizes_and_times(Path(sample), sized)
        round_trips(models, folder)
        against_simulation(models, sized)


def figures() -> None:
    with tempfile.TemporaryDirectory() as folder:
        speeds(Path(folder))
