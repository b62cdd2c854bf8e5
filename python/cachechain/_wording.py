"""Puts the library's messages in Python's terms: method="chain" for --method chain."""

import re
from collections.abc import Mapping

from ._options import Option, keyword_for, options_by_name

# Users' text stands in quotes, and is matched so as to be passed over.
_MENTION = re.compile(
    r"(?<!\w)'[^']*'(?!\w)|(?<![^\s(])--(?P<name>[a-z]+(?:-[a-z]+)*)(?:(?P<colon>:)|(?P<next> [^\s;)]*[\w}]))?"
)
_HELP = re.compile(r"'cachechain (\w+)(?: \w+)? --help'")
_SMALL_WORDS = frozenset("a an and as by each for in is it of on or the to with".split())
_CHOICES = ("NAME", "START", "PART", "LAW")


def _is_value(word: str, option: Option) -> bool:
    if not option.placeholder:
        return False
    if re.search(r"[\d=]", word) or word == "inf" or word.isupper():
        return True
    has_choices = option.placeholder in _CHOICES or "|" in option.placeholder
    named = re.findall(r"[\w-]+", f"{option.placeholder} {option.help}")
    return has_choices and word not in _SMALL_WORDS and word in named


class Wording:
    def __init__(self, verb: str, given: Mapping[str, str] | None = None) -> None:
        """`given` has the caller's own spelling of options, as "mu=2" for "channel-rate"."""
        self._options = options_by_name(verb)
        self._given = given or {}

    def __call__(self, message: str) -> str:
        # Further lines are another program's command and output.
        line, end, rest = message.partition("\n")
        if line.startswith("unknown option '--"):
            line = re.sub(r"'--([^']*)'", lambda match: keyword_for(match[1]) + "=", line)
        return _MENTION.sub(self._mention, _HELP.sub(r"help(cachechain.\1)", line)) + end + rest

    def _mention(self, match: re.Match[str]) -> str:
        option = self._options.get(match["name"])
        if option is None:
            return match[0]
        word, following = keyword_for(match["name"]), match["next"] or ""
        if match["colon"]:
            return self._given.get(option.name, f"{word}=...") + ":"
        if _is_value(value := following.strip(), option):
            return f"{word}={value}" if re.fullmatch(r"[\d.e+-]+|[A-Z]+", value) else f'{word}="{value}"'
        return word + ("=" if option.placeholder else "=True") + _MENTION.sub(self._mention, following)
