"""What Python's values are, and single ones as text."""

import os
import sys
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from io import IOBase
from numbers import Rational
from typing import Any, TypeAlias

from ._errors import BadInput
from ._frames import is_frame, plain_column, plain_value

Path: TypeAlias = str | os.PathLike[str]


def is_path(value: object) -> bool:
    return isinstance(value, str | bytes | os.PathLike)


def is_list(value: Any) -> bool:
    return (isinstance(value, Iterable) or is_frame(value)) and not is_path(value) and getattr(value, "ndim", 1) > 0


def is_series(value: Any) -> bool:
    return hasattr(value, "iloc") and value.ndim == 1


def refuse_open_file(value: object) -> None:
    """Its lines would pass for values, with their ends and any header."""
    if isinstance(value, IOBase):
        raise BadInput("give a file's path, not the open file")


def _kind_of(value: Any) -> str:
    """NumPy's letter for the type of an array or scalar. Spans of time are refused, since their unit would be lost."""
    kind: str = getattr(getattr(value, "dtype", None), "kind", "")
    if kind in ("m", "M"):
        raise BadInput("a date or a span of time is no number; divide it by its unit")
    return kind


def items_of(values: Any) -> list[Any]:
    refuse_open_file(values)
    # These would give their headings or keys.
    if is_frame(values) or isinstance(values, Mapping):
        raise BadInput(f"a {type(values).__name__} is no list of values; give a list, an array or one column")
    values = plain_column(values)
    # tolist() would give single precision the digits of a double, and 0.1 would no longer be 1/10.
    if _kind_of(values) == "f" and values.dtype.itemsize != 8 and not hasattr(values, "recordmask"):
        return list(values.to_numpy() if hasattr(values, "to_numpy") else values)
    if hasattr(values, "tolist"):
        return list(values.tolist())
    return sorted(values) if isinstance(values, Set) else list(values)


def text_of(value: Any) -> str:
    """One number, truth value, word or path. A float stands for its shortest decimal."""
    if isinstance(value, float):
        return float.__repr__(value).removesuffix(".0")
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "true" if value else "false"
    if getattr(value, "ndim", None) == 0:
        if _kind_of(value) == "f" and not hasattr(value, "recordmask"):
            return str(sys.modules["numpy"].format_float_positional(value[()], trim="-"))
        return text_of(value.tolist())
    if isinstance(value, Rational):
        # By way of Decimal, since Python refuses to print an int of more than 4,300 digits.
        return f"{Decimal(int(value.numerator))}/{Decimal(int(value.denominator))}".removesuffix("/1")
    if is_path(value):
        # So that a file called "uniform" is still a file.
        return os.path.abspath(os.fsdecode(value))
    if isinstance(value, Decimal):
        return str(value)
    if (plain := plain_value(value)) is not value:
        return text_of(plain)
    if value is None:
        raise BadInput("a value is missing: it is None or null")
    raise BadInput(f"a {type(value).__name__} is no number, text or path")


def packed(texts: list[str]) -> bytes:
    """As the compiled module takes a list: with a zero byte after each part."""
    joined = "\0".join([*texts, ""])
    if joined.count("\0") != len(texts):
        raise BadInput("a text must not hold a zero byte")
    return os.fsencode(joined)
