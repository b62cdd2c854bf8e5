"""The command's verbs as functions. They name no option: those come from the library."""

import os
import shlex
from collections.abc import Iterable
from typing import Any, TypeVar

from . import _native
from ._calling import call
from ._errors import BadInput, Error
from ._help import with_options
from ._progress import Progress
from ._results import Chain, Result
from ._scenario import Files, MakeCache, Scenario, Source
from ._texts import Value
from ._values import Path, is_list, is_path, text_of
from ._wording import Wording

Kind = TypeVar("Kind", bound=Result)


def _run(scenario: Scenario, progress: Progress, kind: type[Kind]) -> Kind:
    wording = Wording(scenario.verb, scenario.spellings)

    def work(job: _native.Job) -> Kind:
        answer = _native.run(job, scenario.verb, scenario.native(job))
        result = kind(answer, wording, scenario.verb, progress)
        try:
            answer.raise_failure()
        except Error as error:
            error.result = result
            raise
        return result

    return call(work, wording, progress)


def _whole_trace(trace: Any, more: tuple[Path, ...]) -> Any:
    if not more:
        return trace
    if not all(is_path(part) for part in (trace, *more)):
        raise BadInput("a trace in several parts must be given as paths; options need keywords")
    return Files([trace, *more])


@with_options
def solve(
    *what: Source,
    system: str | None = None,
    scenario: Source | None = None,
    progress: Progress = None,
    **options: Value,
) -> Result:
    """Calculates exact hit and miss probabilities, each with a bound on its error.

    `what` is a system ("caches", the default, "vod" or "network"), a scenario, or one of each.

        cc.solve(caches=2, delivery=0.9).metrics["user_miss"].fraction
    """
    return _run(Scenario("solve", (*what, system, scenario), options), progress, Result)


@with_options
def simulate(
    *what: Source,
    system: str | None = None,
    scenario: Source | None = None,
    progress: Progress = None,
    **options: Value,
) -> Result:
    """Estimates hit and miss probabilities by simulation, with confidence intervals. `what` is as for `solve`.

    cc.simulate(contents=100, capacity=10, vary={"policy": ["lru", "fifo"]}).to_pandas()
    """
    return _run(Scenario("simulate", (*what, system, scenario), options), progress, Result)


@with_options
def verify(
    *what: Source,
    system: str | None = None,
    scenario: Source | None = None,
    progress: Progress = None,
    **options: Value,
) -> Result:
    """Checks the built-in simulators against the exact answer, and gives a verdict. `what` is as for `solve`.

    cc.verify("network", topology="path:2").verdict
    """
    return _run(Scenario("verify", (*what, system, scenario), options), progress, Result)


@with_options
def sweep(
    *what: Source,
    system: str | None = None,
    scenario: Source | None = None,
    progress: Progress = None,
    **options: Value,
) -> Result:
    """Runs `solve`, `simulate` or `verify` for every combination of some values. `what` is as for `solve`.

    `vary` maps keywords to their values, and `case` is a list of mappings.

        cc.sweep(caches=2, vary={"delivery": [0.5, 1], "policy": ["lru", "fifo"]}).to_pandas()
    """
    return _run(Scenario("sweep", (*what, system, scenario), options), progress, Result)


@with_options
def chain(
    *what: Source,
    matrix: Any = None,
    system: str | None = None,
    scenario: Source | None = None,
    progress: Progress = None,
    **options: Value,
) -> Chain:
    """Builds a Markov chain, and gives its states, matrix and long run. `what` is as for `solve`.

    `matrix` is a path, an array, a SciPy sparse matrix, a data frame, a list of rows or a mapping of mappings.

        cc.chain(matrix=[[0.5, 0.5], [1, 0]]).classes[0].stationary
    """
    return _run(Scenario("chain", (*what, system, scenario), {**options, "matrix": matrix}), progress, Chain)


@with_options
def replay(
    trace: Any = None, *more: Path, scenario: Source | None = None, progress: Progress = None, **options: Value
) -> Result:
    """Counts hits and misses on a trace: one or more paths, a data frame, or any array or iterable of ids.

    A frame's columns take the same options as a file's.

        cc.replay(ids, capacity=[100, 1000]).results[0].miss_ratio
        cc.replay("monday.log", "tuesday.log", capacity="1GB", ttl="10m").results[0].byte_miss_ratio
    """
    return _run(Scenario("replay", (scenario,), {**options, "trace": _whole_trace(trace, more)}), progress, Result)


@with_options
def fit(
    trace: Any = None, *more: Path, scenario: Source | None = None, progress: Progress = None, **options: Value
) -> Result:
    """Fits a traffic model to a trace, and says how well it matches. The trace is given as for `replay`.

    Pass the result, or the file that `output` names, to other verbs as `traffic`.

        model = cc.fit("monday.log", output="shop.json")
        cc.solve(traffic=model, policy="s3fifo", capacity=1000).measured_error
    """
    return _run(Scenario("fit", (scenario,), {**options, "trace": _whole_trace(trace, more)}), progress, Result)


@with_options
def audit(
    program: MakeCache | Path | Iterable[Value],
    *,
    system: str | None = None,
    scenario: Source | None = None,
    progress: Progress = None,
    **options: Value,
) -> Result:
    """Tests your own cache or simulator, and gives a verdict.

    For a cache, pass a function `make`: `make(capacity)` returns a function that serves a key and says if it hit.
    With `features`, `ttl` or `idle`, that function also gets the keywords `time`, `op` and `size`.
    For a program, pass its command with placeholders, as one string or as a list of arguments.

        assert cc.audit(make, policy="lru").verdict == "pass"
        cc.audit("./mysim {capacity} {popularity} {requests} {seed}", policy="lru").verdict
    """
    given = Scenario("audit", (system, scenario), options)
    if isinstance(program, str):
        try:
            given.program = shlex.split(program)
        except ValueError as error:
            raise BadInput(f"the command cannot be split into words: {str(error).lower()}") from None
    elif callable(program):
        given.cache = program
    elif is_path(program) or is_list(program):
        given.program = [text_of(word) for word in ([program] if isinstance(program, os.PathLike) else program)]
    if not given.program and given.cache is None:
        raise BadInput('audit takes a command, as in audit("./mysim {capacity} {seed}"), or a cache\'s maker')
    return _run(given, progress, Result)


@with_options
def exercise(
    problems: Value = None, *, scenario: Source | None = None, progress: Progress = None, **options: Value
) -> Result:
    """Classroom problems by number, name or .toml file, with their worked solutions or with marks for answers.

    cc.exercise([1, 3], seed=42, check={"1a": Fraction(1, 3)})
    """
    if (
        scenario is None
        and isinstance(problems, str | os.PathLike)
        and os.fsdecode(problems).endswith((".toml", ".json"))
    ):
        # The file is a scenario or a teacher's exercise, and the engine tells which.
        return _run(Scenario("exercise", (problems,), options), progress, Result)
    return _run(Scenario("exercise", (scenario,), {**options, "problems": problems}), progress, Result)
