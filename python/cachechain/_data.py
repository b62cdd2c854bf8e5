"""Matrices and traces that are given in memory rather than as files."""

import itertools
import re
import sys
from array import array
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ._errors import BadInput
from ._frames import Frame, frame_of, plain_column, plain_value
from ._tables import counts_from_zero, ends_in_its_sum, rows_of
from ._values import is_list, items_of, packed, refuse_open_file, text_of


class Entries(NamedTuple):
    """A matrix's labels, and its entries other than zero."""

    labels: bytes
    rows: "array[int]"
    columns: "array[int]"
    values: bytes


def _square(shape: tuple[int, ...]) -> list[str]:
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] == 0:
        raise BadInput(f"a matrix must be square and not empty, but its shape is {shape}")
    return [str(state + 1) for state in range(shape[0])]


def _are_words(labels: Any) -> bool:
    return all(isinstance(label, str) and not re.fullmatch(r"[\d.+-]+([eE][+-]?\d+)?", label) for label in labels)


def is_headed_table(matrix: Any) -> bool:
    """Whether it is a frame to be read as a file: lines of from, to and value, or a square after a column of labels."""
    frame = frame_of(matrix)
    if frame is None or len(frame.headings) < 2:
        return False
    is_square = frame.shape[0] == frame.shape[1]
    if not _are_words(frame.headings):
        return frame.index is None and not is_square
    if re.fullmatch("from to|source target|src dst|row col(umn)?", " ".join(frame.headings[:2]).lower()):
        return True
    return counts_from_zero(frame.index or []) and not is_square


def _frame_rows(frame: Frame) -> tuple[list[str], list[Any]]:
    _square(frame.shape)
    index = frame.headings if frame.index is None else frame.index
    labels, rows = [str(label) for label in index], rows_of(frame)
    if labels[-1].lower() in ("all", "total") and all(ends_in_its_sum(row) for row in rows):
        raise BadInput(f"the last row and column, {labels[-1]!r}, are totals; leave them out")
    if counts_from_zero(frame.headings) and _are_words(index):
        return labels, rows
    if counts_from_zero(index) and _are_words(frame.headings):
        return frame.headings, rows
    # By value, since 1.0 is 1; and by text, since a file's headings are read as text and its first column is not.
    for beside, above in (index, frame.headings), (labels, [str(heading) for heading in frame.headings]):
        if set(beside) == set(above):
            places = {heading: place for place, heading in enumerate(above)}
            return labels, [[row[places[label]] for label in beside] for row in rows]
    raise BadInput("the rows and the columns must have the same labels")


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
    if (numpy := sys.modules.get("numpy")) and type(matrix) is numpy.ndarray and matrix.dtype.kind in "biuf":
        labels = _square(matrix.shape)
        return labels, (cell for row, entries in enumerate(matrix) for cell in _nonzero_cells(row, entries))
    if frame := frame_of(matrix):
        labels, rows = _frame_rows(frame)
        return labels, _dense_cells(rows)
    if not is_list(matrix):
        raise BadInput(f"a {type(matrix).__name__} is no matrix or path")
    # The rows of a numpy.matrix are matrices again.
    rows = list(getattr(matrix, "A", matrix))
    return _square(getattr(matrix, "shape", (len(rows),) * 2)), _dense_cells(rows)


def entries_of(matrix: Any) -> Entries:
    refuse_open_file(matrix)
    labels, cells = _cells(matrix)
    if len(set(labels)) < len(labels):
        raise BadInput("two states have the same label")
    rows, columns, values = array("q"), array("q"), []
    for row, column, value in cells:
        rows.append(row)
        columns.append(column)
        values.append(text_of(1 if value is True else value))
    return Entries(packed(labels), rows, columns, packed(values))


def _numbered(ids: list[Any]) -> "array[int]":
    numbers: dict[Any, int] = {}
    try:
        trace = array("I", [numbers.setdefault(each, len(numbers)) for each in ids])
        missing = any(each is None or each != each for each in map(plain_value, numbers))
    except TypeError as error:
        # pandas' NA is neither equal nor unequal to itself.
        raise BadInput(f"each id must be there, and be hashable ({error})") from None
    if missing:
        raise BadInput("some ids are None, null or NaN; leave those requests out, or give them an id")
    return trace


def ids_of(trace: Any) -> memoryview:
    """Whole numbers of 32 or 64 bits, which are equal where the ids are. An array of those is not copied."""
    refuse_open_file(trace)
    if frame := frame_of(trace):
        if len(frame.columns) != 1:
            raise BadInput("this frame has no column of ids")
        trace = frame.columns[0]
    trace = plain_column(trace)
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
