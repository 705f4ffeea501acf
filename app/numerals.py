"""Numbers as people read them, in the terminal and in reports. Plain ASCII: a report sets its own signs."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

MISSING = "-"


def number(value: Any, digits: int = 6) -> str:
    """Thousands grouped, with two decimals on a large quantity. What is not a number is shown as it is."""
    if value is None:
        return MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return str(value)
    amount = float(value) + 0.0
    if math.isnan(amount):
        return MISSING
    large = min(1000, 10**digits - 1)
    if abs(amount) >= 1e15 or (abs(amount) < large and not amount.is_integer()):
        return f"{amount:,.{digits}g}"
    return f"{amount:,.{0 if amount.is_integer() or digits < 6 else 2}f}"


def money(value: float | None) -> str:
    """Two decimals, so that a column lines up."""
    if value is None or 0 < abs(value) < 1:
        return number(value, 4)
    return f"{value + 0.0:,.2f}"


def percent(share: float | None) -> str:
    if share is None:
        return MISSING
    if 1e-12 <= abs(share) < 1e-6:
        return f"{100 * share:.{1 - math.floor(math.log10(abs(100 * share)))}f}".rstrip("0") + "%"
    return f"{number(0 if abs(share) < 1e-12 else 100 * share, 3)}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def varying(designs: Iterable[Mapping[str, Any]]) -> list[str]:
    """The counts that differ between designs."""
    known = [design for design in designs if design]
    names = dict.fromkeys(name for design in known for name in design)
    return [name for name in names if len({design.get(name) for design in known}) > 1]
