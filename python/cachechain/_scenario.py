"""A call's arguments as the library's scenario."""

import contextlib
import json
import os
import reprlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

from . import _native
from ._data import Entries, entries_of, ids_of, is_headed_table
from ._errors import BadInput
from ._frames import frame_of
from ._logs import log_of
from ._options import Option, option_for, options_by_name
from ._results import Result
from ._texts import Texts
from ._values import Path, is_path, packed, text_of

Source: TypeAlias = Path | Mapping[str, Any]
MakeCache: TypeAlias = Callable[[int], Callable[[int], Any]]


class Files(list[Path]):
    """The files of one trace. Any other list of texts is a list of ids."""


@contextlib.contextmanager
def _blaming(word: str) -> Iterator[None]:
    try:
        yield
    except BadInput as error:
        raise BadInput(f"{word}=: {error}") from None


class Scenario:
    def __init__(self, verb: str, sources: tuple[Source | None, ...], options: Mapping[str, Any]) -> None:
        self.verb = verb
        self.program: list[str] = []
        self.cache: MakeCache | None = None
        self.spellings: dict[str, str] = {}
        """How the caller wrote each option, as "mu=2", by the option's name."""
        self._system = ""
        self._file = ""
        self._options: list[tuple[bytes, bytes]] = []
        self._saved: str | None = None
        self._texts = Texts(verb)
        self._matrix: Entries | None = None
        self._trace: memoryview | None = None
        self._log: bytes | None = None
        self._names_columns = any(word.endswith("_column") and value is not None for word, value in options.items())
        for source in sources:
            if source is not None:
                self._add_source(source)
        for word, value in options.items():
            if value is not None:
                with _blaming(word):
                    self._add_option(word, value)

    def _add_source(self, source: Source) -> None:
        if isinstance(source, str) and source.isalnum() and (source in _native.systems() or not os.path.exists(source)):
            if self._system not in ("", source):
                raise BadInput(f"{self._system!r} and {source!r} are two systems; give one")
            self._system = source
        elif self._file:
            raise BadInput("give at most one scenario; keywords override it")
        elif isinstance(source, Mapping):
            self._add_saved(source)
        elif is_path(source) and os.fspath(source) and "\0" not in os.fsdecode(source):
            self._file = os.fsdecode(source)
        else:
            raise BadInput(f"{reprlib.repr(source)} is no system, scenario file or result; options need keywords")

    def _add_saved(self, saved: Mapping[str, Any]) -> None:
        """Hands a mapping over as a scenario file, so that keys for other verbs are passed over."""
        options = saved["scenario"] if isinstance(saved, Result) or "scenario" in saved else saved
        if options is not saved and isinstance(options.get("trace"), list):
            options = {**options, "trace": Files(options["trace"])}
        entries = {}
        for word, value in options.items():
            if value is not None:
                with _blaming(word):
                    if texts := self._take(value, option_for(self.verb, word)):
                        entries[word.rstrip("_")] = texts
        self._file = "<scenario>"
        self._saved = json.dumps({"schema": saved.get("schema", 1), "scenario": entries})

    def _add_option(self, word: str, value: Any) -> None:
        option = option_for(self.verb, word)
        if option.name in self.spellings:
            raise BadInput(f"{self.spellings[option.name]} sets the same thing; give only one")
        is_short = isinstance(value, int | float | str) and len(repr(value)) < 40
        self.spellings[option.name] = f"{word}={repr(value) if is_short else '...'}"
        if texts := self._take(value, option):
            self._options.append((os.fsencode(option.name), packed(texts)))

    def _take(self, value: Any, option: Option) -> list[str]:
        """The option's texts; none for a matrix or a trace that goes over as it is."""
        is_known = option.name in options_by_name(self.verb)
        if option.name == "matrix" and is_known:
            self._matrix = None if is_path(value) or is_headed_table(value) else entries_of(value)
            if self._matrix is not None:
                return []
            option = option._replace(type="table")
        if option.name == "trace" and is_known:
            return self._take_trace(value, option)
        return self._texts.of(value, option)

    def _take_trace(self, value: Any, option: Option) -> list[str]:
        self._trace = self._log = None
        if isinstance(value, Files):
            return [text_of(path) for path in value]
        if is_path(value):
            return self._texts.of(value, option)
        frame = frame_of(value)
        if frame and (len(frame.columns) > 1 or self._names_columns):
            self._log = log_of(frame)
            return ["<trace>"]
        self._trace = ids_of(value)
        return []

    def native(self, job: _native.Job) -> _native.Scenario:
        system, file = os.fsencode(self._system), os.fsencode(self._file)
        scenario = _native.Scenario(system, file, self._options, packed(self.program))
        if self._saved is not None:
            scenario.add_file(self._file, self._saved.encode())
        if self._log is not None:
            scenario.add_file("<trace>", self._log)
        for name, contents in self._texts.files.items():
            scenario.add_file(name, contents)
        for name, table in self._texts.tables.items():
            scenario.add_table(name, *table)
        for rule in self._texts.rules:
            scenario.add_rule(rule)
        if self.cache is not None:
            scenario.set_cache(self.cache)
        if self._matrix is not None:
            scenario.set_matrix(job, *self._matrix)
        if self._trace is not None:
            scenario.set_trace(self._trace)
        return scenario
