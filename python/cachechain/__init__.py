"""Exact hit and miss probabilities for caches, checked by simulation.

    >>> import cachechain as cc
    >>> cc.solve(caches=2, delivery=0.9).metrics["user_miss"].fraction
    Fraction(164003, 545600)

Each verb of the command is a function here, and its options are keywords with _ for -.
"""

from ._loading import version as __version__  # isort: skip
from ._errors import BadInput, NoAnswer, Refused
from ._picture import Picture
from ._records import Record
from ._results import Chain, Result
from ._rule import Rule
from ._verbs import audit, chain, exercise, fit, replay, simulate, solve, sweep, verify

__all__ = [
    "BadInput",
    "Chain",
    "NoAnswer",
    "Picture",
    "Record",
    "Refused",
    "Result",
    "Rule",
    "__version__",
    "audit",
    "chain",
    "exercise",
    "fit",
    "replay",
    "simulate",
    "solve",
    "sweep",
    "verify",
]
