"""The library's tables of options, and the keywords that stand for them."""

import functools
import keyword
from typing import NamedTuple

from . import _native


class Option(NamedTuple):
    name: str
    type: str
    """One of flag, integer, probability, real, amounts, text, path and table."""
    alias: str = ""
    placeholder: str = ""
    """What stands for the value in the help, as "FILE"."""
    joint: str = ""
    """The sign between the two parts of a value such as 3/8 or 10:20."""
    repeatable: bool = False
    group: _native.Message = _native.Message()
    """The title under which the help lists it."""
    help: _native.Message = _native.Message()


def keyword_for(name: str) -> str:
    word = name.replace("-", "_")
    return word + "_" if keyword.iskeyword(word) else word


def name_for(word: str) -> str:
    return word.rstrip("_").replace("_", "-").lower()


@functools.cache
def options_of(verb: str, only_usable: bool = False) -> dict[str, list[Option]]:
    """The verb's options, by system. `only_usable` leaves out those that it accepts but cannot use."""
    return {
        system: [Option(*row) for row in _native.options(verb, system, only_usable)] for system in _native.systems()
    }


@functools.cache
def options_by_name(verb: str) -> dict[str, Option]:
    """The verb's options, by name and by alias. Where systems share a name, the first one's option stands for all."""
    options = [option for listed in options_of(verb).values() for option in listed]
    return {name: option for option in reversed(options) for name in (option.name, option.alias) if name}


def option_for(verb: str, word: str) -> Option:
    """An unknown keyword gets a plain option, for the library to refuse with the nearest name."""
    name = name_for(word)
    return options_by_name(verb).get(name) or Option(name, "text")


def keywords_of(verb: str, only_usable: bool = False) -> dict[str, Option]:
    options = [option for listed in options_of(verb, only_usable).values() for option in listed]
    return {keyword_for(name): option for option in options for name in (option.name, option.alias) if name}
