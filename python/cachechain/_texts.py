"""Python's values as the texts of options."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import timedelta
from numbers import Integral
from typing import Any, SupportsFloat, TypeAlias

from . import _native
from ._errors import BadInput
from ._frames import plain_column
from ._options import Option, keyword_for, option_for
from ._records import Record
from ._rule import Rule
from ._tables import Table, table_of, weights_of
from ._values import Path, is_list, is_series, items_of, text_of

Value: TypeAlias = Path | SupportsFloat | Iterable[Any] | Rule | timedelta | None


def _part(value: Any, option: Option) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{key}={text_of(item)}" for key, item in value.items())
    if isinstance(value, timedelta) and "TIME" in option.placeholder:
        return f"{text_of(value.total_seconds())}s"
    if type(value) in (float, int, str) or not is_list(value):
        return text_of(value)
    return ("+" if option.name == "start" else ":").join(text_of(item) for item in items_of(value))


def _is_labelled(value: Any) -> bool:
    """Whether it is a series whose index says more than its order does."""
    return is_series(value) and not (value.index.dtype.kind in "iu" and value.index.is_monotonic_increasing)


class Texts:
    def __init__(self, verb: str) -> None:
        self._verb = verb
        self.tables: dict[str, Table] = {}
        """The tables found among the values, by the names that stand for them in the texts."""
        self.files: dict[str, bytes] = {}
        """The same for fitted models."""
        self.rules: list[Rule] = []

    def of(self, value: Any, option: Option) -> list[str]:
        """A list's parts, or each use of an option that may be repeated."""
        if isinstance(value, bool) and option.type in ("path", "table"):
            if not (value and option.name == "sensitivity"):
                raise BadInput("give the name of a file")
            return ["-"]
        if not option.repeatable or option.name == "traffic":
            return self._parts(value, option)
        if isinstance(value, Mapping) and option.name == "vary":
            return [f"{word.rstrip('_')}={self._alternatives(each, word)}" for word, each in value.items()]
        uses = items_of(value) if is_list(value) and not isinstance(value, Mapping) else [value]
        return [self._case(use) if isinstance(use, Mapping) else text_of(use) for use in uses]

    def _name_for(self, table: Table, option: Option) -> str:
        name = f"<{option.name}>"
        if name in self.tables:
            name = f"<{option.name}-{len(self.tables) + 1}>"
        self.tables[name] = table
        return name

    def _name_for_model(self, model: Mapping[str, Any]) -> str:
        """`model` is a result of `fit`, or what a model's file holds."""
        name = f"<traffic-{len(self.files) + 1}>" if self.files else "<traffic>"
        try:
            self.files[name] = json.dumps(model.to_dict() if isinstance(model, Record) else dict(model)).encode()
        except (TypeError, ValueError):
            raise BadInput("this mapping is no fitted model; give a result of fit, or a model's file") from None
        return name

    def _named(self, policy: Any) -> Any:
        """A rule's name in place of the rule."""
        if callable(policy):
            raise BadInput('a function is no policy; give it a name, as in Rule("mine", step)')
        if not isinstance(policy, Rule):
            return policy
        if policy not in self.rules:
            self.rules.append(policy)
        return _native.rule_name(policy.name)

    def _parts(self, value: Any, option: Option) -> list[str]:
        if option.name == "traffic":
            models = items_of(value) if is_list(value) and not isinstance(value, Mapping) else [value]
            if not models:
                raise BadInput("the list is empty")
            return [self._name_for_model(model) if isinstance(model, Mapping) else text_of(model) for model in models]
        value = plain_column(value)
        if isinstance(value, Iterator):
            value = items_of(value)
        if option.name == "policy":
            value = [self._named(policy) for policy in items_of(value)] if is_list(value) else self._named(value)
        if option.type == "flag" and isinstance(value, Integral) and value in (0, 1):
            value = bool(value)
        if option.type == "table" and is_list(value):
            value = weights_of(value) if option.name == "popularity" else value
            if option.name == "roster" and not table_of(value):
                value = [[student] for student in items_of(value)]
            if table := table_of(value):
                return [self._name_for(table, option)]
            if option.name != "popularity":
                raise BadInput("give a path, a data frame or a list of rows")
        if _is_labelled(value):
            value = dict(zip(value.index, items_of(value), strict=True))
        if isinstance(value, Mapping) or not is_list(value):
            return [_part(value, option)]
        parts = [_part(item, option) for item in items_of(value)]
        if not parts:
            raise BadInput("the list is empty")
        return [option.joint.join(parts)] if option.joint else parts

    def _alternatives(self, values: Any, word: str) -> str:
        """What follows NAME= in --vary. A lone text may be a range, but a list's items stand for themselves."""
        if isinstance(values, str):
            return values
        option = option_for(self._verb, word)
        texts = [",".join(self._parts(value, option)) for value in (items_of(values) if is_list(values) else [values])]
        if odd := [text for text in texts if re.search("[;{}]", text) or not text.strip()]:
            raise BadInput(
                f"{odd[0]!r} cannot be a value of {keyword_for(option.name)}: it is blank or has a semicolon or brace"
            )
        # Braces keep 1:3 from being read as a range.
        texts = [re.sub(r"^([\d.e/+-]+)(:[\d.e/+-]+)$", r"{\1}\2", text) for text in texts]
        return ";".join(texts) + ";" if any("," in text for text in texts) else ",".join(texts)

    def _case(self, case: Mapping[str, Any]) -> str:
        return " ".join(
            f"{word.rstrip('_')}={','.join(self._parts(value, option_for(self._verb, word)))}"
            for word, value in case.items()
            if value is not None
        )
