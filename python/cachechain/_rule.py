"""A policy of the user's own."""

import reprlib
from array import array
from collections.abc import Callable, Iterable, Set
from dataclasses import KW_ONLY, dataclass
from numbers import Number
from typing import Any, TypeAlias

from . import _native
from ._errors import BadInput
from ._values import text_of

Step: TypeAlias = Callable[[tuple[int, ...], Any, int, int], Iterable[tuple[Any, Iterable[int], Any]]]


@dataclass(frozen=True)
class Rule:
    """A policy of your own, for `policy=`.

    `step(held, memory, content, capacity)` lists what may follow a request, hit or miss, each outcome as
    `(probability, held, memory)`. It must be pure. A cache starts from `()` and None, contents are numbered
    from 0, and the memory is any hashable value. `deterministic` promises one outcome at every step, so that
    `audit` can ask for exact counts on a trace. `ignores_names` promises that it treats all contents alike
    and keeps none in its memory, so that equally popular ones can be merged.

        def mru(held, memory, content, capacity):
            others = [c for c in held if c != content]
            return [(1, (content, *others[len(others) == capacity :]), None)]

        cc.solve(policy=cc.Rule("mru", mru))
    """

    __module__ = "cachechain"

    name: str
    step: Step
    _: KW_ONLY
    deterministic: bool = False
    ignores_names: bool = False

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and callable(self.step)):
            raise BadInput('a rule is a name and a function, as in Rule("mine", step)')
        _native.rule_name(self.name)

    def _outcomes(self, held: bytes, memory: Any, content: int, capacity: int) -> list[tuple[str, bytes, Any, int]]:
        """As the compiled module takes them, with the memory's hash."""
        before = tuple(array("I", held))
        given = self.step(before, memory, content, capacity)
        # A generator runs here, so that its own errors are passed on as they are.
        outcomes: Any = list(given) if isinstance(given, Iterable) else given
        try:
            return [(_probability(p), _contents(kept), after, hash(after)) for p, kept, after in outcomes]
        except (TypeError, ValueError, OverflowError) as error:
            raise BadInput(
                f"with {reprlib.repr(before)} held and content {content} requested, the rule {self.name!r} gives "
                f"{reprlib.repr(given)} ({error}); it must give a list of (probability, held, memory), where held "
                "lists contents and the memory is hashable"
            ) from None


def _probability(value: Any) -> str:
    if not issubclass(type(value), Number):
        raise TypeError(f"a {type(value).__name__} is no probability")
    return "1" if value == 1 else "0" if value == 0 else text_of(value)


def _contents(held: Iterable[int]) -> bytes:
    return array("I", sorted(held) if isinstance(held, Set) else list(held)).tobytes()
