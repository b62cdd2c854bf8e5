"""Prints the figures of docs/performance.md and docs/validation.md as rows of a table."""

import argparse
import random
import tempfile
from collections.abc import Callable
from pathlib import Path

import approximation_figures
import audit_figures
import baseline_figures
import fit_figures
import layout_figures
import log_figures
import package
import page_figures
import peers
import policy_figures
import question_figures
import sample_figures
import solver_figures
import stage_table_figures
import workload_figures
from measuring import (
    HELPER,
    PAIR,
    TEXT_TRACES,
    ZIPF,
    cachechain,
    measure,
    row,
    stated_megabytes,
    write_text_trace,
)

Options = argparse.Namespace


def millions(count: float, seconds: float) -> str:
    return f"{count / seconds / 1e6:.1f} million per CPU s"


def chains(options: Options) -> None:
    for policy, contents in [("lru", 8), ("fifo", 12), ("lru", 16)]:
        ours = cachechain(f"solve --method chain --policy {policy} --contents {contents} --capacity 3 {ZIPF} {PAIR}")
        beside = ""
        if options.prism:
            theirs, value = peers.prism(options.prism, policy, contents)
            beside = f"PRISM: {theirs}, {value:.10f}; {theirs.cpu / ours.cpu:.0f} times our time"
        row(f"Chain, two {policy}, N {contents}, C 3", f"{ours}, {ours.metric('user_miss'):.10f}", beside)


def exact(_: Options) -> None:
    example = cachechain(f"verify {PAIR}")
    row("The README's verify", f"{example.wall:.2f} s, {example}")
    row("Two LRU, N 100, C 10", cachechain(f"solve --contents 100 --capacity 10 {ZIPF} {PAIR}"))
    row("Scenario III", f"{cachechain(f'solve {PAIR} --mu 1').wall * 1000:.0f} ms")
    row("Scenario IV, one in flight", cachechain(f"solve {PAIR} --theta 1 --in-flight 1"))


def solvers(options: Options) -> None:
    solver_figures.figures(options.baseline)


def samples(options: Options) -> None:
    sample_figures.figures(options.real_trace, options.sample_trace)


def scale(_: Options) -> None:
    million = f"solve --contents 1e6 --capacity 1e5 {ZIPF}"
    row("One LRU, N 1,000,000, C 100,000", cachechain(million, runs=7))
    row("One FIFO, the same", cachechain(f"{million} --policy fifo", runs=7))
    row("Two LRU, the same", cachechain(f"{million} {PAIR}"))
    row(
        "Two Random, uniform, N 1,000,000, C 10,000",
        cachechain(f"solve --policy random --contents 1e6 --capacity 1e4 {PAIR}"),
    )
    row("Two FIFO, uniform, N 1,000, C 7", cachechain(f"solve --policy fifo --contents 1000 --capacity 7 {PAIR}"))
    approximation_figures.times()
    stage_table_figures.times()
    workload_figures.times()
    stage_table_figures.default_simulations()
    row("Scenario IV, two in flight", cachechain(f"solve {PAIR} --theta 1 --in-flight 2", runs=1))


def sampling(_: Options) -> None:
    vector, *_narrower, scalar = map(float, measure([HELPER, "samplers"], runs=1).output.split())
    row("Sampling the classroom case", millions(vector, 1), f"{vector / scalar:.1f} times the scalar path")
    one, two = (cachechain(f"simulate {PAIR} --requests 1e7 --replications 128 --threads {n}") for n in (1, 2))
    row("The same on two threads", f"{one.wall / two.wall:.2f} times one")
    large = cachechain(
        f"simulate --contents 1e6 --capacity 1e5 {ZIPF} --requests 5e7 --warmup 0 --replications 2 --threads 1"
    )
    row("Sampling one LRU, N 1,000,000, C 100,000", millions(1e8, large.cpu))
    short, long = (
        cachechain(f"simulate {PAIR} --theta 1 --requests {n} --warmup 0 --replications 2 --threads 1")
        for n in (5e5, 5e6)
    )
    row(
        "Simulating scenario IV",
        millions(1e7, long.cpu),
        f"{long.megabytes:.0f} MB; a tenth as long, {short.megabytes:.0f} MB",
    )


def traces(_: Options) -> None:
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder) / "zipf.oracleGeneral.bin"
        measure([HELPER, "trace", str(trace), "1e7"], runs=1)
        half = cachechain(f"replay {trace} --capacity 1e5")
        measure([HELPER, "trace", str(trace), "2e7"], runs=1)
        ours = cachechain(f"replay {trace} --capacity 1e5")
        row("Replaying 20 million requests", ours, f"half as long, {half.megabytes:.0f} MB")


def questions(options: Options) -> None:
    question_figures.times(options.libcachesim)


def audits(_: Options) -> None:
    audit_figures.times()
    audit_figures.shifts()


def policies(options: Options) -> None:
    policy_figures.replaying(options.libcachesim)


def logs(options: Options) -> None:
    log_figures.figures(options.libcachesim_python, options.sample_trace)


def reading(_: Options) -> None:
    draw = random.Random(1)
    million = range(1_000_000)
    weights = "solve --policy static --capacity 1 --popularity"
    files: list[tuple[str, str, Callable[[int], str]]] = [
        ("A million weights of 17 digits", weights, lambda i: f"{(i + 1) ** -0.8!r}"),
        ("A million labels and counts", weights, lambda i: f"item{i},{draw.randrange(1, 100_000)}"),
        ("A million URLs and counts", weights, lambda i: f"https://example.org/videos/{draw.random()}/{i};{i % 999}"),
        ("A workload of a million viewers", "simulate vod --blocks 2 --workload", lambda i: f"{i} {i % 99} {i} 1"),
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table"
        for name, line, text_of in files:
            path.write_text("".join(text_of(i) + "\n" for i in million))
            cost = cachechain(f"{line} {path}", runs=5)
            need = cost.megabytes - cachechain("solve").megabytes
            row(name, cost, f"a refusal states {stated_megabytes(f'{line} {path}') / need:.1f} times the need")
        for form in TEXT_TRACES:
            write_text_trace(path, form)
            row(f"Replaying 5 million requests as {form}", cachechain(f"replay {path} --capacity 1e5", runs=9))


def vod(_: Options) -> None:
    once = "simulate vod --replications 1"
    for policy in baseline_figures.PROXY_POLICIES:
        row(f"One run of the proxy, {policy}", cachechain(f"{once} --policy {policy}", runs=7))
    usual = cachechain(once, runs=7)
    tenfold = cachechain(f"{once} --gap 0.3 --capacity 227560 --bandwidth 6910")
    row("Ten times the viewers, cache and link, lru", tenfold, f"{tenfold.cpu / usual.cpu:.1f} times as long")


def network(_: Options) -> None:
    run = f"simulate network {ZIPF} --warmup 0 --replications 1"
    tree = f"{run} --topology tree:2,4 --contents 1000 --capacity 20"
    row("Instant mode on tree:2,4", millions(2e7, cachechain(f"{tree} --requests 2e7").cpu))
    # Long runs, because the traffic that goes on while the last measured chunks arrive is not counted.
    for name, line in [("tree:2,4", tree), ("ipe", f"{run} --topology ipe --contents 1e5 --capacity 900")]:
        timed = cachechain(f"{line} --timed --requests 1e5", runs=1)
        row(f"Timed mode on {name}, packet hops", millions(timed.result()["counts"]["packet_hops"], timed.cpu))
    draw = random.Random(1)
    with tempfile.NamedTemporaryFile("w") as edges:
        edges.writelines(f"{node} {draw.randrange(node)}\n" for node in range(1, 1000) for _ in range(2))
        edges.flush()
        small, large = (
            cachechain(
                f"{run} --topology {edges.name} --strategy betweenness --contents {n} --capacity 100 --requests 1e6"
            )
            for n in (1e5, 1e6)
        )
    row("1,000 routers, N 1,000,000, a million requests", large, f"with N 100,000, {small.megabytes:.0f} MB")


def sweep(_: Options) -> None:
    rates = " ".join(f"--vary {rate}=0.1,1,10,1000,inf" for rate in ("alpha", "gamma", "mu", "theta"))
    with tempfile.TemporaryDirectory() as folder:
        effort = "--requests 1000 --replications 10"
        grid = cachechain(
            f"sweep --run simulate --caches 2 {rates} --vary delivery=0.3,0.6,0.9 {effort} --output {folder}/v.csv"
        )
        row("Scenario V's 1,875 points", f"{grid.wall:.1f} s, {grid}")
        few, many = (
            cachechain(
                f"sweep --policy static --vary delivery=0.01:1:0.01 --vary capacity=1:{n} --output {folder}/m.csv",
                runs=1,
            )
            for n in (10, 1000)
        )
        row("A sweep of 100,000 points", f"{many.megabytes:.0f} MB", f"of 1,000 points, {few.megabytes:.0f} MB")


def python(_: Options) -> None:
    package.solving()
    package.replaying()
    package.stopping()


def approximations(_: Options) -> None:
    approximation_figures.errors()
    stage_table_figures.errors()
    workload_figures.errors()
    question_figures.warm_ups()


def baseline(options: Options) -> None:
    if not options.baseline:
        raise SystemExit("baseline needs --baseline")
    baseline_figures.simulators(options.baseline)
    baseline_figures.solvers(options.baseline)
    baseline_figures.replays(options.baseline)


def exports(options: Options) -> None:
    if not options.prism:
        raise SystemExit("exports needs --prism")
    for system in [
        f"{PAIR} {ZIPF} --contents 4",
        f"{PAIR} --policy fifo --start random",
        f"{PAIR} --policy fifo --start empty",
        f"--contents 2 --capacity 1 {PAIR} --theta 1 --in-flight 1 --start random",
        "vod --blocks 3 --capacity 3 --bandwidth 1 --videos 2 --popularity zipf:1 --arrivals bernoulli --gap 2",
        f"network --topology path:2 --contents 4 {ZIPF} --strategy lcd",
    ]:
        ours = cachechain(f"solve {system}", runs=1)
        theirs = peers.prism_on_export(options.prism, system)
        gap = max(abs(value - ours.metric(name)) for name, value in theirs.items())
        row(f"`{system}`", ", ".join(theirs), f"PRISM differs by at most {gap:.0e}")


def honesty(_: Options) -> None:
    for policy in ("lru", "fifo"):
        for rate in ("0.001", "0.05"):
            alarms, covered = measure([HELPER, "verifications", policy, rate], runs=1).output.split()
            row(
                f"1,000 verifications, {policy}, false-alarm rate {rate}",
                f"{alarms} fail",
                f"{covered} intervals cover",
            )
    audit_figures.false_alarms()
    question_figures.coverage()


def layouts(_: Options) -> None:
    layout_figures.figures()


def layout_errors(_: Options) -> None:
    layout_figures.errors()


def fitting(_: Options) -> None:
    fit_figures.figures()


def fits(options: Options) -> None:
    fit_figures.accuracy(options.real_trace, options.sample_trace)


def page(_: Options) -> None:
    page_figures.figures()


def main() -> None:
    speed: list[Callable[[Options], None]] = [
        chains,
        exact,
        solvers,
        sampling,
        traces,
        questions,
        audits,
        policies,
        logs,
        fitting,
        reading,
        vod,
        network,
        layouts,
        sweep,
        python,
    ]
    slow = [scale, samples, approximations, layout_errors, fits, baseline, exports, honesty, page]
    groups = {group.__name__: group for group in [*speed, *slow]}
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"of {', '.join(groups)}; by default all but the last nine")
    parser.add_argument("--prism", help="the path of PRISM's bin/prism")
    parser.add_argument("--libcachesim", help="the path of libCacheSim's cachesim")
    parser.add_argument("--libcachesim-python", help="the path of a Python that has the package libcachesim")
    parser.add_argument("--sample-trace", help="the path of libCacheSim's cloudPhysicsIO.oracleGeneral.bin")
    parser.add_argument("--real-trace", action="append", default=[], help="the path of a list of ids; may be repeated")
    parser.add_argument("--baseline", help="the path of another build of cachechain, to run beside")
    options = parser.parse_args()
    if unknown := set(options.groups) - set(groups):
        parser.error(f"unknown group {unknown.pop()}")
    print("| Work | Measured | Beside it |\n|---|---|---|")
    for group in [groups[name] for name in options.groups] or speed:
        group(options)


if __name__ == "__main__":
    main()
