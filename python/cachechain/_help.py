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
Keywords take numbers, Fractions, strings, paths, lists and arrays; None leaves one out. `scenario` is a scenario
file, a saved result or a mapping, which the keywords override. `progress` is False for no bar, or a function
that gets each line of it. Raises BadInput, Refused or NoAnswer. Below, a value in brackets is the default.
"""


def _line(option: Option, wording: Wording) -> str:
    names = " or ".join(keyword_for(name) for name in (option.name, option.alias) if name)
    line = f"{names}={option.placeholder or 'True'}: {wording(option.help)}"
    return textwrap.fill(line, 100, initial_indent=" " * 4, subsequent_indent=" " * 8)


def _options_text(verb: str) -> str:
    wording, sections = Wording(verb), []
    listed: set[tuple[str, str]] = set()
    for system, options in options_of(verb, only_usable=True).items():
        lines = [(wording(option.group), _line(option, wording)) for option in options]
        fresh = [line for line in lines if line not in listed]
        prefix = f'For "{system}". ' if listed else ""
        for title, group in itertools.groupby(fresh, lambda line: line[0]):
            sections.append("\n".join([f"{prefix}{title}:", *(text for _, text in group)]))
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
