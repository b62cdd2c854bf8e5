"""A call's arguments as the library's scenario."""

import contextlib
import json
import os
import reprlib
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

from . import _native
from ._data import Entries, entries_of, ids_of, table_of
from ._errors import BadInput
from ._options import option_for
from ._results import Result
from ._values import Path, is_path, packed, texts_of

Source: TypeAlias = Path | Mapping[str, Any]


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
        self.spellings: dict[str, str] = {}
        """By option, as "mu=2"."""
        self._system = ""
        self._file = ""
        self._options: list[tuple[bytes, bytes]] = []
        self._files: list[tuple[bytes, bytes]] = []
        self._matrix: Entries | None = None
        self._trace: memoryview | None = None
        for source in sources:
            if source is not None:
                self._add_source(source)
        for word, value in options.items():
            if value is not None:
                with _blaming(word):
                    self._add_option(word, list(value) if isinstance(value, Iterator) else value)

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
        """It is read as a scenario file is, so that keys for other verbs are passed over."""
        options = saved["scenario"] if isinstance(saved, Result) or "scenario" in saved else saved
        texts = {}
        for word, value in options.items():
            if value is not None:
                with _blaming(word):
                    texts[word.rstrip("_")] = texts_of(value, option_for(self.verb, word), self.verb)
        self._file = "<scenario>"
        text = json.dumps({"schema": saved.get("schema", 1), "scenario": texts})
        self._files.append((self._file.encode(), text.encode()))

    def _add_option(self, word: str, value: Any) -> None:
        option = option_for(self.verb, word)
        if option.name in self.spellings:
            raise BadInput(f"{self.spellings[option.name]} sets the same thing; give only one")
        is_short = isinstance(value, int | float | str) and len(repr(value)) < 40
        self.spellings[option.name] = f"{word}={repr(value) if is_short else '...'}"
        if option.name == "matrix" and option.group and not is_path(value):
            self._matrix = entries_of(value)
        elif option.name == "trace" and option.group and not is_path(value):
            self._trace = ids_of(value)
        else:
            if option.reads_table and (table := table_of(value, option)) is not None:
                value = f"<{option.name}>"
                self._files.append((value.encode(), table))
            if texts := texts_of(value, option, self.verb):
                self._options.append((os.fsencode(option.name), packed(texts)))

    def native(self, job: _native.Job) -> _native.Scenario:
        system, file = os.fsencode(self._system), os.fsencode(self._file)
        scenario = _native.Scenario(system, file, self._options, packed(self.program), self._files)
        if self._matrix is not None:
            scenario.set_matrix(job, *self._matrix)
        if self._trace is not None:
            scenario.set_trace(self._trace)
        return scenario
