"""The data frames and columns of pandas, polars, Arrow and others, in one form."""

import importlib.util
import re
from dataclasses import dataclass
from typing import Any

from ._errors import BadInput


@dataclass(frozen=True)
class Frame:
    headings: list[Any]
    columns: list[Any]
    """Each keeps its own type, and in pandas its index."""
    index: list[Any] | None
    """The rows' labels; None where the library has none."""

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.columns[0]) if self.columns else 0, len(self.columns)


def is_frame(value: Any) -> bool:
    # The type is asked first, since a lazy frame works out its columns when it is asked for them.
    return any(
        hasattr(type(value), name) or name in getattr(value, "__dict__", ()) for name in ("columns", "column_names")
    )


def frame_of(value: Any) -> Frame | None:
    """Always by columns. Iterating over a frame gives its headings in one library and its columns in another."""
    if not is_frame(value):
        return None
    if hasattr(value, "itertuples"):
        return Frame(list(value.columns), [column for _, column in value.items()], list(value.index))
    if hasattr(value, "collect"):
        raise BadInput(f"a {type(value).__name__} holds no rows yet; collect them first")
    headings = list(value.column_names if hasattr(value, "column_names") else value.columns)
    try:
        frame = Frame(headings, [plain_column(value[heading]) for heading in headings], None)
        if any(is_frame(column) or len(column) != frame.shape[0] for column in frame.columns):
            raise TypeError
    except (TypeError, LookupError):
        raise BadInput(f"the columns of this {type(value).__name__} cannot be read; convert it to pandas") from None
    # Arrow keeps the index of a pandas frame as its last column.
    if headings[-1:] == ["__index_level_0__"]:
        return Frame(headings[:-1], frame.columns[:-1], list(frame.columns[-1]))
    return frame


def plain_column(values: Any) -> Any:
    """A column of polars or Arrow, or a sparse one of pandas, as an array or a list with None for each null.

    Any other value is returned as it is.
    """
    if hasattr(getattr(values, "dtype", None), "fill_value"):
        return values.sparse.to_dense() if hasattr(values, "sparse") else values.to_dense()
    if is_frame(values) or not hasattr(type(values), "null_count"):
        return values
    nulls = values.null_count() if callable(values.null_count) else values.null_count
    kind = str(values.dtype if hasattr(values, "dtype") else values.type).lower()
    if (
        nulls == 0
        and re.fullmatch(r"u?int(8|16|32|64)|float(32|64)?|double", kind)
        and importlib.util.find_spec("numpy")
    ):
        return values.to_numpy()
    return values.to_pylist() if hasattr(values, "to_pylist") else values.to_list()


def plain_value(value: Any) -> Any:
    """Arrow's scalars are objects of their own, even the null."""
    return value.as_py() if hasattr(value, "as_py") else value
