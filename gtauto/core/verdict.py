"""The rules that turn a margin into a verdict."""

from collections.abc import Iterable
from typing import Literal

Verdict = Literal["pass", "fail", "inconclusive", "none"]
Rule = Literal["guarded", "simple"]

_BEST_FIRST: tuple[Verdict, ...] = ("none", "pass", "inconclusive", "fail")


def judge(margin_db: float, expanded_uncertainty_db: float, rule: Rule) -> Verdict:
    """Judge G/T less its requirement.

    `guarded` passes or fails only where the margin clears the expanded uncertainty; `simple` goes
    by the margin's sign.
    """
    guard_db = expanded_uncertainty_db if rule == "guarded" else 0.0
    if margin_db >= guard_db:
        return "pass"
    return "fail" if margin_db < -guard_db else "inconclusive"


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict of several channels together."""
    return max(("none", *verdicts), key=_BEST_FIRST.index)
