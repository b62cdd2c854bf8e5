"""Python's values as the texts of options."""

import os
import re
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from numbers import Rational
from typing import Any, SupportsFloat, TypeAlias

from ._errors import BadInput
from ._options import Option, keyword_for, option_for

Path: TypeAlias = str | os.PathLike[str]
Value: TypeAlias = Path | SupportsFloat | Iterable[Any] | None


def is_path(value: object) -> bool:
    return isinstance(value, str | bytes | os.PathLike)


def is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not is_path(value) and getattr(value, "ndim", 1) > 0


def items_of(values: Any) -> list[Any]:
    # tolist() would give single precision the digits of a double, and 0.1 would no longer be 1/10.
    if getattr(values, "dtype", None) in ("float16", "float32"):
        return list(values.to_numpy() if hasattr(values, "to_numpy") else values)
    if hasattr(values, "tolist"):
        return list(values.tolist())
    return sorted(values) if isinstance(values, Set) and not isinstance(values, Mapping) else list(values)


def text_of(value: Any) -> str:
    """One number, truth value, word or path. A float stands for its shortest decimal."""
    if isinstance(value, float):
        return float.__repr__(value).removesuffix(".0")
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Rational):
        # By way of Decimal, since Python refuses to print an int of more than 4,300 digits.
        return f"{Decimal(int(value.numerator))}/{Decimal(int(value.denominator))}".removesuffix("/1")
    if is_path(value):
        # So that a file called "uniform" is still a file.
        return os.path.abspath(os.fsdecode(value))
    if isinstance(value, Decimal):
        return str(value)
    if getattr(value, "ndim", None) == 0:
        return text_of(value.item()) if value.dtype.kind == "b" else str(value).removesuffix(".0")
    raise BadInput(f"a {type(value).__name__} is no number, text or path")


def packed(texts: list[str]) -> bytes:
    """As the compiled module takes a list: with a zero byte after each part."""
    joined = "\0".join([*texts, ""])
    if joined.count("\0") != len(texts):
        raise BadInput("a text must not hold a zero byte")
    return os.fsencode(joined)


def _part(value: Any, option: Option) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{key}={text_of(item)}" for key, item in value.items())
    if type(value) in (float, int, str) or not is_list(value):
        return text_of(value)
    return ("+" if option.placeholder == "START" else ":").join(text_of(item) for item in items_of(value))


def _parts(value: Any, option: Option) -> list[str]:
    if not option.placeholder and type(value) is int and value in (0, 1):
        value = bool(value)
    if isinstance(value, Mapping):
        value = list(value.values()) if option.placeholder == "LAW" else [value]
    if not is_list(value):
        return [text_of(value)]
    parts = [_part(item, option) for item in items_of(value)]
    if not parts:
        raise BadInput("the list is empty")
    # As in FIRST:LAST and I/N.
    joint = re.search("[:/]", option.placeholder)
    return [joint[0].join(parts)] if joint else parts


def _alternatives(values: Any, option: Option) -> str:
    """What follows NAME= in --vary. A lone text may be a range, but a list's items stand for themselves."""
    if isinstance(values, str):
        return values
    texts = [",".join(_parts(value, option)) for value in (items_of(values) if is_list(values) else [values])]
    if odd := [text for text in texts if ";" in text or not text.strip()]:
        raise BadInput(f"{odd[0]!r} cannot be a value of {keyword_for(option.name)}: it is blank or has a semicolon")
    # Braces keep 1:3 from being read as a range.
    texts = [re.sub(r"^([\d.e/+-]+)(:[\d.e/+-]+)$", r"{\1}\2", text) for text in texts]
    return ";".join(texts) + ";" if any("," in text for text in texts) else ",".join(texts)


def _case(case: Mapping[str, Any], verb: str) -> str:
    return " ".join(
        f"{word.rstrip('_')}={','.join(_parts(value, option_for(verb, word)))}"
        for word, value in case.items()
        if value is not None
    )


def texts_of(value: Any, option: Option, verb: str) -> list[str]:
    """A list's parts, or each use of an option that may be repeated."""
    if isinstance(value, bool) and option.placeholder.startswith("FILE"):
        if not (value and "- is standard output" in option.help):
            raise BadInput("give the name of a file")
        return ["-"]
    if not option.repeatable:
        return _parts(value, option)
    if isinstance(value, Mapping) and option.placeholder.endswith("=VALUES"):
        return [f"{word.rstrip('_')}={_alternatives(each, option_for(verb, word))}" for word, each in value.items()]
    uses = items_of(value) if is_list(value) and not isinstance(value, Mapping) else [value]
    return [_case(use, verb) if isinstance(use, Mapping) else text_of(use) for use in uses]
