from typing import Any


class Error(Exception):
    result: Any = None
    """The Result, if it was reached and only a file, a plot or a report could not be made."""


class BadInput(Error, ValueError):
    """The input is not valid. The message names the value and the remedy."""

    __module__ = "cachechain"


class Refused(BadInput):
    """The input is valid, but the chosen method cannot answer it, or would exceed a limit."""

    __module__ = "cachechain"


class NoAnswer(Error, RuntimeError):
    """The work was done but its result cannot be trusted, or a helper program failed."""

    __module__ = "cachechain"


class Stopped(Error):
    """How the work ends after an interrupt. The caller gets the interrupt itself."""
