"""A data frame with a row for each request, as a log for the library's reader."""

import datetime
import json
import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ._errors import BadInput
from ._frames import Frame, plain_value

_ROWS_AT_ONCE = 50_000


def _is_missing(value: Any) -> bool:
    # pandas' NA and NaT are told by their names, since pandas may not be installed.
    is_null = value is None or type(value).__name__ in ("NAType", "NaTType")
    return is_null or (isinstance(value, float) and math.isnan(value))


def _plain(value: Any) -> Any:
    """What JSON can hold. Any other value stands for its text."""
    value = plain_value(value)
    if hasattr(value, "tolist") and not isinstance(value, datetime.date | datetime.timedelta):
        value = value.tolist()
    if _is_missing(value):
        return None
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, float):
        # A column of whole numbers becomes one of floats as soon as a value is missing.
        return int(value) if value.is_integer() else (value if math.isfinite(value) else str(value))
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Decimal):
        return f"{value:f}"
    return value if isinstance(value, int | str) else str(value)


def _cell(value: Any) -> str:
    if type(value) is int:
        return str(value)
    return json.dumps(value if type(value) is str else _plain(value))


def _values(column: Any, first: int) -> list[Any]:
    part = getattr(column, "iloc", column)[first : first + _ROWS_AT_ONCE]
    if getattr(getattr(part, "dtype", None), "kind", "") == "M" and not hasattr(part, "iloc"):
        # NumPy would give its finest dates as bare numbers.
        return [None if text == "NaT" else text for text in part.astype(str).tolist()]
    return list(part.tolist() if hasattr(part, "tolist") else part)


def _pieces(frame: Frame) -> Iterator[bytes]:
    members = [json.dumps(str(heading)).replace("%", "%%") + ":%s" for heading in frame.headings]
    line = "{" + ",".join(members) + "}\n"
    for first in range(0, frame.shape[0], _ROWS_AT_ONCE):
        cells = [map(_cell, _values(column, first)) for column in frame.columns]
        yield "".join(line % row for row in zip(*cells, strict=True)).encode()


def log_of(frame: Frame) -> bytes:
    """As JSON Lines, which keeps every id as it is and has lists of ids. Line 1 is the first row."""
    if len({str(heading) for heading in frame.headings}) < len(frame.headings):
        raise BadInput("two columns have the same heading; rename one")
    return b"".join(_pieces(frame))
