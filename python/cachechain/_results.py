import functools
import importlib
import os
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from . import _native
from ._calling import call
from ._errors import BadInput
from ._options import option_for, options_by_name
from ._picture import Picture
from ._progress import Progress
from ._records import Record, fraction_of
from ._texts import Texts, Value
from ._values import Path, packed
from ._wording import Wording

if TYPE_CHECKING:
    import numpy
    import pandas
    import scipy.sparse

T = TypeVar("T")

_STYLE = """<style>
.cachechain table { margin-left: 0; }
.cachechain th, .cachechain td { text-align: left !important; }
.cachechain .number { text-align: right !important; }
.cachechain .scroll { overflow-x: auto; }
.cachechain h2 { font-size: 1.1em; }
</style>"""


def _optional(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(f"this needs {package}; run: pip install {package}") from error


class _Members(Mapping[str, Any]):
    """The members of the JSON. It is built on first use, since a chain's or a sweep's may take gigabytes."""

    def __init__(self, make: Callable[[], _native.Json]) -> None:
        self._make = make

    @functools.cached_property
    def _json(self) -> _native.Json:
        return self._make()

    def __getitem__(self, name: str) -> Any:
        if name not in self:
            raise KeyError(name)
        return self._json.member(name)

    def __contains__(self, name: object) -> bool:
        return name in self._json.names()

    def __iter__(self) -> Iterator[str]:
        return iter(self._json.names())

    def __len__(self) -> int:
        return len(self._json.names())


class Result(Record):
    """What a verb gave. It has the members of the command's JSON as attributes.

    It is true unless a check failed or was inconclusive, so `assert cc.verify(...)` means what it says.
    """

    __module__ = "cachechain"

    def __init__(self, answer: _native.Answer, wording: Wording, verb: str, progress: Progress) -> None:
        self._answer, self._wording, self._verb = answer, wording, verb
        self._progress = False if progress is False else None
        super().__init__(_Members(functools.partial(call, answer.json, wording, self._progress)), answer.status == 0)

    def _call(self, work: Callable[[_native.Job], T]) -> T:
        return call(work, self._wording, self._progress)

    def __reduce__(self) -> tuple[type[Record], tuple[dict[str, Any], bool]]:
        """A pickle or a copy is a Record of the members, with the same truth value as the result."""
        return Record, (self.to_dict(), bool(self))

    @property
    def notes(self) -> list[str]:
        """All that the command would say on its error stream, and the notes of the JSON."""
        return list(dict.fromkeys(map(self._wording, self._answer.notes)))

    def text(self, format: str = "table") -> str:
        """As the command writes it: "table", "json", "csv", "latex" or "markdown"; a chain also "svg", "dot", "mtx"."""
        return self._call(lambda job: self._answer.text(job, format))

    def to_pandas(self) -> "pandas.DataFrame":
        """The table that the command writes as CSV."""
        pandas = _optional("pandas")
        table = self._call(self._answer.table)
        names = table.names()
        frame = pandas.DataFrame({place: self._column(table, names, place) for place in range(len(names))})
        frame.columns = [self._heading(name) for name in names]
        return frame

    def _heading(self, name: str) -> str:
        return name.replace("-", "_") if name in options_by_name(self._verb) else name

    def _column(self, table: _native.Table, names: list[str], place: int) -> list[Any]:
        cells = [None if cell == "" else cell for cell in table.column(place)]
        if names[place] == "fraction":
            return [cell and fraction_of(cell) for cell in cells]
        if names[place] in ("pass", "direct"):
            return [cell and cell == "true" for cell in cells]
        return cells

    def plot(self, file: Path | None = None, **options: Value) -> Picture:
        """Draws what the command's --plot would, shows it in a notebook, and writes it if there is a `file`.

        The options are `metric`, `title` and `plot_kind`. It needs the program gnuplot.
        """
        given = [(option_for(self._verb, word), value) for word, value in options.items() if value is not None]
        texts = [(os.fsencode(option.name), packed(Texts(self._verb).of(value, option))) for option, value in given]
        picture = Picture(lambda name: self._call(lambda job: self._answer.picture(job, name, texts)))
        if file is None:
            _ = picture.svg
        else:
            picture.save(file)
        picture.show()
        return picture

    def _shown(self, as_web_page: bool) -> str:
        # Exercises speak of the command on purpose.
        wording = None if self._verb == "exercise" else self._wording
        return self._call(lambda job: self._answer.shown(job, as_web_page, wording))

    def __repr__(self) -> str:
        return self._shown(False).rstrip("\n")

    def _repr_html_(self) -> str:
        # The classes keep MathJax from reading dollar signs in users' labels.
        return f'{_STYLE}<div class="cachechain tex2jax_ignore mathjax_ignore">{self._shown(True)}</div>'


class Chain(Result):
    """What `chain` gave. Rows and columns are in the order of `labels`."""

    __module__ = "cachechain"

    def _entries(self, member: str) -> tuple[list[float], tuple[list[int], list[int]]]:
        if member not in ("transitions", "power") or member not in self:
            raise BadInput(f'{member!r} is neither "transitions" nor the "power" of a chain that was given power=')
        entries = self._members[member]
        rows, columns, values = ([entry[key] for entry in entries] for key in ("from", "to", "value"))
        return values, (rows, columns)

    def to_numpy(self, member: str = "transitions") -> "numpy.ndarray[Any, Any]":
        """The transition matrix or generator, or with "power" its power, as a dense array."""
        values, places = self._entries(member)
        matrix: numpy.ndarray[Any, Any] = _optional("numpy").zeros((self.states, self.states))
        matrix[places] = values
        return matrix

    def to_scipy(self, member: str = "transitions") -> "scipy.sparse.csr_array":
        """The same as a sparse array."""
        return _optional("scipy.sparse").csr_array(self._entries(member), shape=(self.states, self.states))

    def _heading(self, name: str) -> str:
        return name

    def _column(self, table: _native.Table, names: list[str], place: int) -> list[Any]:
        cells = table.column(place)
        is_square = names[1:] == table.column(0)
        if place < (1 if is_square else 2):
            return cells
        return [fraction_of(cell) if isinstance(cell, str) else cell for cell in cells]
