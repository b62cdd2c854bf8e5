"""Spells the options in the library's messages as keywords: method="chain" for the command's --method chain."""

from collections.abc import Mapping

from . import _native
from ._options import keyword_for, name_for, options_by_name


def _literal(value: str) -> str:
    """A number, or a placeholder such as FILE, needs no quotes."""
    is_bare = not value.strip("0123456789.e+-") or (value.isalpha() and value.isupper())
    return value if is_bare else f'"{value}"'


class Wording:
    def __init__(self, verb: str, given: Mapping[str, str] | None = None) -> None:
        """`given` has the caller's own spelling of options, as "mu=2" for "channel-rate"."""
        self._options = options_by_name(verb)
        self._given = given or {}

    def __call__(self, message: _native.Message) -> str:
        return message.spelled(self)

    # The compiled module calls these, one for each kind of piece that a message may have.

    def remedy(self, option: str, value: str) -> str:
        if value:
            return f"{keyword_for(option)}={_literal(value)}"
        is_flag = option in self._options and self._options[option].type == "flag"
        return keyword_for(option) + ("=True" if is_flag else "=")

    def culprit(self, option: str) -> str:
        return self._given.get(option, f"{keyword_for(option)}=...")

    def typed(self, word: str) -> str:
        return keyword_for(name_for(word.lstrip("-"))) + "="

    def help(self, verb: str) -> str:
        return f"help(cachechain.{verb})"
