"""Matrices, traces and tables that are given in memory rather than as files."""

import csv
import io
import itertools
import sys
from array import array
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ._errors import BadInput
from ._options import Option
from ._values import is_list, items_of, packed, text_of


class Entries(NamedTuple):
    """A matrix's labels, and its entries other than zero."""

    labels: bytes
    rows: "array[int]"
    columns: "array[int]"
    values: bytes


def _is_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "itertuples")


def _square(shape: tuple[int, ...]) -> list[str]:
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] == 0:
        raise BadInput(f"a matrix must be square and not empty, but its shape is {shape}")
    return [str(state + 1) for state in range(shape[0])]


def _frame_rows(frame: Any) -> tuple[list[str], Any]:
    _square(frame.shape)
    labels, heads = [str(label) for label in frame.index], [str(label) for label in frame.columns]
    counted = [str(place) for place in range(len(labels))]
    if sorted(labels) == sorted(heads):
        places = {head: place for place, head in enumerate(heads)}
        return labels, frame.to_numpy()[:, [places[label] for label in labels]]
    if counted not in (labels, heads):
        raise BadInput("the rows and the columns must have the same labels")
    return heads if labels == counted else labels, frame.to_numpy()


def _dense_cells(rows: list[Any]) -> Iterator[tuple[int, int, Any]]:
    for row, entries in enumerate(rows):
        if not is_list(entries) or isinstance(entries, Mapping) or len(values := items_of(entries)) != len(rows):
            raise BadInput(f"a matrix must be square, but row {row + 1} is not a list of {len(rows)} entries")
        yield from ((row, column, value) for column, value in enumerate(values) if value != 0)


def _nonzero_cells(row: int, entries: Any) -> Iterator[tuple[int, int, Any]]:
    (columns,) = entries.nonzero()
    return zip(itertools.repeat(row), columns.tolist(), items_of(entries[columns]))


def _cells(matrix: Any) -> tuple[list[str], Iterator[tuple[int, int, Any]]]:
    if hasattr(matrix, "tocoo"):
        labels, sparse = _square(matrix.shape), matrix.tocoo(copy=True)
        sparse.sum_duplicates()
        return labels, zip(sparse.row.tolist(), sparse.col.tolist(), items_of(sparse.data), strict=True)
    if isinstance(matrix, Mapping):
        if not all(isinstance(row, Mapping) for row in matrix.values()):
            raise BadInput("a mapping must give each state a mapping from states to probabilities")
        places = {state: place for place, state in enumerate(dict.fromkeys(itertools.chain(matrix, *matrix.values())))}
        cells = ((places[a], places[b], value) for a, row in matrix.items() for b, value in row.items())
        return [str(state) for state in places], cells
    if (numpy := sys.modules.get("numpy")) and type(matrix) is numpy.ndarray and matrix.dtype.kind in "iuf":
        labels = _square(matrix.shape)
        return labels, (cell for row, entries in enumerate(matrix) for cell in _nonzero_cells(row, entries))
    if _is_frame(matrix):
        labels, rows = _frame_rows(matrix)
        return labels, _dense_cells(list(rows))
    if not is_list(matrix):
        raise BadInput(f"a {type(matrix).__name__} is no matrix or path")
    # The rows of a numpy.matrix are matrices again.
    rows = list(getattr(matrix, "A", matrix))
    return _square(getattr(matrix, "shape", (len(rows),) * 2)), _dense_cells(rows)


def entries_of(matrix: Any) -> Entries:
    labels, cells = _cells(matrix)
    if len(set(labels)) < len(labels):
        raise BadInput("two states have the same label")
    rows, columns, values = array("q"), array("q"), []
    for row, column, value in cells:
        rows.append(row)
        columns.append(column)
        values.append(text_of(value))
    return Entries(packed(labels), rows, columns, packed(values))


def _numbered(ids: list[Any]) -> "array[int]":
    numbers: dict[Any, int] = {}
    try:
        trace = array("I", [numbers.setdefault(each, len(numbers)) for each in ids])
        missing = any(each is None or each != each for each in numbers)
    except TypeError as error:
        # pandas' NA is neither equal nor unequal to itself.
        raise BadInput(f"each id must be there, and be hashable ({error})") from None
    if missing:
        raise BadInput("some ids are None or NaN; leave those requests out, or give them an id")
    return trace


def ids_of(trace: Any) -> memoryview:
    """Whole numbers of 32 or 64 bits, which are equal where the ids are. An array of those is not copied."""
    if not is_list(trace) or isinstance(trace, Mapping | set | frozenset) or getattr(trace, "ndim", 1) != 1:
        raise BadInput("give a path, or the ids as one list or one column")
    numpy, dtype = sys.modules.get("numpy"), getattr(trace, "dtype", None)
    if numpy and isinstance(dtype, numpy.dtype) and dtype.kind in "iu" and not hasattr(trace, "recordmask"):
        return memoryview(numpy.require(trace, f"={dtype.kind}{max(dtype.itemsize, 4)}", ["C", "A", "E"]))
    ids = trace.tolist() if hasattr(trace, "tolist") else list(trace)
    try:
        return memoryview(array("q", ids))
    except (TypeError, OverflowError):
        return memoryview(_numbered(ids))


def table_of(value: Any, option: Option) -> bytes | None:
    """A data frame or a list of rows as the bytes of a file; None for a value that is no table."""
    if _is_frame(value):
        rows = [[str(name) for name in value.columns], *value.itertuples(index=False)]
    elif isinstance(value, Mapping) and option.placeholder == "LAW":
        return None
    elif isinstance(value, Mapping) and option.placeholder == "FILE":
        rows = list(value.items())
    elif is_list(value) and is_list(next(iter(value), None)):
        rows = list(value)
    else:
        return None
    if not all(is_list(row) for row in rows):
        raise BadInput("every row of a table must be a list")
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows([text_of(cell) for cell in row] for row in rows)
    return text.getvalue().encode(errors="replace")
