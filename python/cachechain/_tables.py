"""Tables in memory, as text for the library's readers."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

from ._errors import BadInput
from ._frames import Frame, frame_of, is_frame
from ._values import is_list, is_series, items_of, text_of


class Table(NamedTuple):
    rows: bytes
    """With tabs between the cells."""
    header: bool | None
    """None for plain rows, whose first may be either."""


def counts_from_zero(labels: Iterable[Any]) -> bool:
    """Whether these are the labels that pandas gives where none were given."""
    return all(type(label) is int and label == place for place, label in enumerate(labels))


def rows_of(frame: Frame) -> list[tuple[Any, ...]]:
    """Column by column, so that each keeps its own type."""
    return list(zip(*(items_of(column) for column in frame.columns), strict=True))


def _starts_with_a_row(values: Any) -> bool:
    return is_list(next(iter(values), None))


def _table(rows: Iterable[Any], header: bool | None) -> Table:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t")
    for row in rows:
        if not is_list(row):
            raise BadInput("every row of a table must be a list")
        writer.writerow("" if cell is None else text_of(cell) for cell in items_of(row))
    return Table(text.getvalue().encode(errors="replace"), header)


def table_of(value: Any) -> Table | None:
    """Of a data frame, a record array, rows, or labels with their values; None for a flat list."""
    if frame := frame_of(value):
        if counts_from_zero(frame.headings):
            return _table(rows_of(frame), False)
        return _table([[str(name) for name in frame.headings], *rows_of(frame)], True)
    if names := getattr(getattr(value, "dtype", None), "names", None):
        return _table([names, *zip(*(items_of(value[name]) for name in names), strict=True)], True)
    if isinstance(value, Mapping) or (is_series(value) and not _starts_with_a_row(value)):
        return _table(_labelled(value), False)
    return _table(value, None) if _starts_with_a_row(value) else None


def _labelled(value: Any) -> list[tuple[Any, Any]]:
    return list(value.items() if isinstance(value, Mapping) else zip(value.index, items_of(value), strict=True))


def ends_in_its_sum(cells: Sequence[Any]) -> bool:
    """Whether the last number is the sum of the others, as in a table that pandas made with margins."""
    return all(isinstance(cell, Real) for cell in cells) and math.isclose(sum(cells[:-1]), cells[-1], rel_tol=1e-6)


def weights_of(value: Any) -> Any:
    """A popularity as a plain list where its labels say nothing, so that no weight can be taken for a total.

    Labels stay for the reader if they may be the contents' numbers or letters, or if the weights end in their sum.
    """
    if (frame := frame_of(value)) and len(frame.columns) == 1:
        value = frame.columns[0]
    if isinstance(value, Mapping) or is_series(value):
        pairs = _labelled(value)
        labels, weights = [str(label) for label, _ in pairs], [weight for _, weight in pairs]
        may_name = len(set(labels)) == len(labels) and all(re.fullmatch(r"\d+|[A-Za-z]", label) for label in labels)
        if may_name and labels != sorted(labels, key=lambda label: (len(label), label)):
            return [("id", "weight"), *pairs]
        if not may_name and len(weights) > 2 and ends_in_its_sum(weights):
            return [("name", "weight"), *zip(labels, weights, strict=True)]
        return weights
    if not is_frame(value) and _starts_with_a_row(value):
        rows = [items_of(row) if is_list(row) else [] for row in value]
        if all(len(row) == 1 and not isinstance(row[0], str) for row in rows):
            return [row[0] for row in rows]
    return value
