"""A result's JSON in Python's own types."""

import functools
import importlib
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ._options import keyword_for


def fraction_of(text: str) -> Fraction:
    # By way of Decimal, since Python refuses to read an int of more than 4,300 digits.
    numerator, _, denominator = text.partition("/")
    return Fraction(Decimal(numerator)) / Fraction(Decimal(denominator or 1))


@functools.cache
def _numpy() -> Any:
    try:
        return importlib.import_module("numpy")
    except ImportError:
        return None


def _converted(name: str, value: Any) -> Any:
    if name == "scenario":
        return value
    if isinstance(value, dict):
        return Record(value)
    if name == "fraction":
        return fraction_of(value) if value else None
    if not isinstance(value, list):
        return value
    if name.endswith("_fractions"):
        return [text and fraction_of(text) for text in value]
    if value and all(type(item) is float for item in value) and _numpy():
        return _numpy().array(value)
    return [_converted("", item) for item in value]


class Record(Mapping[str, Any]):
    """An object of a result's JSON. Its members are attributes as well as items.

    A fraction is a Fraction, or None if the arithmetic was not rational. A list of floats is a NumPy array
    if NumPy is installed. A name that Python reserves takes an underscore, as in `check.pass_`.
    """

    __module__ = "cachechain"

    def __init__(self, members: Mapping[str, Any], truth: bool | None = None) -> None:
        self._members = members
        self._truth = truth
        self._seen: dict[str, Any] = {}

    def __bool__(self) -> bool:
        return bool(self._members) if self._truth is None else self._truth

    def __getitem__(self, name: str) -> Any:
        if name not in self._seen:
            self._seen[name] = _converted(name, self._members[name])
        return self._seen[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)

    def __contains__(self, name: object) -> bool:
        return name in self._members

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        for key in (name, name.removesuffix("_")):
            if key in self:
                return self[key]
        if name == "fraction" and "value" in self:
            return None
        raise AttributeError(f"there is no {name!r} here, only {', '.join(self)}")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *(keyword_for(name) for name in self)]

    def __eq__(self, other: object) -> bool:
        return self.to_dict() == (other.to_dict() if isinstance(other, Record) else other)

    def __repr__(self) -> str:
        return f"Record({', '.join(f'{name}={_briefly(value)}' for name, value in self.items())})"

    def to_dict(self) -> dict[str, Any]:
        """As `json.loads` would give it, in plain dicts, lists and texts."""
        return dict(self._members)


def _briefly(value: Any) -> str:
    if isinstance(value, list):
        return "[" + ", ".join([*map(_briefly, value[:6]), *["..."] * (len(value) > 6)]) + "]"
    if isinstance(value, Fraction) and value.denominator.bit_length() > 200:
        return "Fraction(...)"
    return repr(value[:200] + "..." if isinstance(value, str) and len(value) > 200 else value)
