"""Gives each verb the docstring and the signature of its options, from the library's tables."""

import inspect
import itertools
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from ._options import Option, keyword_for, keywords_of, options_of
from ._wording import Wording

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED = """
Keywords take numbers, Fractions, texts, paths, lists and arrays; None leaves one out. `scenario` is a scenario
file, a saved result or a mapping, which the keywords override. `progress` is False for no bar, or a function
that gets each line of it. Raises BadInput, Refused or NoAnswer.
"""


def _line(option: Option, wording: Wording) -> str:
    names = " or ".join(keyword_for(name) for name in (option.name, option.alias) if name)
    line = f"{names}={option.placeholder or 'True'}: {wording(option.help)}"
    return textwrap.fill(line, 100, initial_indent=" " * 4, subsequent_indent=" " * 8)


def _options_text(verb: str) -> str:
    wording, sections = Wording(verb), []
    by_system = options_of(verb, only_usable=True)
    listed: set[Option] = set()
    for system, options in by_system.items():
        fresh = [option for option in options if option not in listed]
        prefix = f'For "{system}". ' if listed else ""
        for title, group in itertools.groupby(fresh, lambda option: option.group):
            sections.append("\n".join([f"{prefix}{wording(title)}:", *(_line(option, wording) for option in group)]))
        listed.update(fresh)
    return "\n\n".join(sections)


def with_options(function: Function) -> Function:
    verb = function.__name__
    function.__doc__ = f"{inspect.getdoc(function)}\n{_SHARED}\n{_options_text(verb)}"
    function.__module__ = "cachechain"
    signature = inspect.signature(function)
    *own, rest = (parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values())
    keywords = [
        inspect.Parameter(word, inspect.Parameter.KEYWORD_ONLY, default=None)
        for word in keywords_of(verb, only_usable=True)
        if word not in signature.parameters
    ]
    vars(function)["__signature__"] = signature.replace(parameters=[*own, *keywords, rest])
    return function
