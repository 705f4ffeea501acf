"""Numbers and statuses as people read them."""

import re
from typing import Any

from gridproof import numerals
from gridproof.reports.page import Badge

MISSING = "–"
DEFAULT_GAP = 1e-6
COST_AXIS = "Cost (currency a year)"
STATUSES = {
    "optimal": Badge("Proven optimal", "good"),
    "feasible": Badge("Feasible, not proven optimal"),
    "infeasible": Badge("Infeasible", "bad"),
    "no_solution": Badge("No solution found", "bad"),
}
_UNWRITABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """XML and TeX refuse control characters, even escaped."""
    return _UNWRITABLE.sub(" ", text)


def _typeset(text: str) -> str:
    return MISSING if text == numerals.MISSING else re.sub("^-", "−", text)


def number(value: Any, digits: int = 6) -> str:
    return value if isinstance(value, str) else _typeset(numerals.number(value, digits))


def rounded(value: Any) -> str:
    """For figures, and for quantities whose last digits say nothing."""
    return number(value, 4)


def money(value: float | None) -> str:
    return _typeset(numerals.money(value))


def percent(share: float | None, missing: str = MISSING) -> str:
    return missing if share is None else _typeset(numerals.percent(share))


def within(gap: float | None) -> str:
    """What qualifies the word "proven" where a loose gap was asked for."""
    return f" within {percent(gap)}" if gap and gap > DEFAULT_GAP else ""


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text.endswith(".") else ".")


def verdict(word: str) -> Badge:
    """The verdict of a check, or the status of one solve among many."""
    label = word.replace("_", " ").capitalize()
    if word in ("infeasible", "impossible", "misreported", "refuted", "no_solution"):
        return Badge(label, "bad")
    return Badge(label, "good" if word in ("optimal", "confirmed") else "open")
