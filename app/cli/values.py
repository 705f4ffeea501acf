"""Lists of numbers and designs as they are typed on the command line."""

import math
import re

from gridproof.data.errors import InputError

MOST_VALUES = 100_000
_BETWEEN_COUNTS = re.compile(r"(=\s*[^\s,;=]+)(?:\s*;|\s+(?=[^,;=]+=))")


def parse_values(text: str, option: str) -> list[float]:
    """`1,2,5` is a list, and `0:10:6` is six even values from 0 to 10."""
    try:
        if ":" not in text:
            values = [float(word) for word in text.split(",")]
        else:
            first, last, count = text.split(":")
            low, high, steps = float(first), float(last), int(count) - 1
            if not 0 < steps < MOST_VALUES:
                raise ValueError
            values = [float(f"{low + (high - low) * step / steps:.12g}") for step in range(steps + 1)]
        if all(map(math.isfinite, values)):
            return values
    except ValueError:
        pass
    raise InputError(f"{option}: cannot read {text!r}; write a list such as 1,2,5, or FIRST:LAST:COUNT such as 0:10:6")


def parse_design(text: str) -> dict[str, float | str] | str:
    """`pv=3,wind=2`, or with spaces or semicolons between. What is no count stays text, for the check to judge."""
    if "=" not in text:
        return text
    design: dict[str, float | str] = {}
    for pair in filter(str.strip, _BETWEEN_COUNTS.sub(r"\1,", text).split(",")):
        name, equals, value = (part.strip() for part in pair.rpartition("="))
        if not equals or name in design:
            raise InputError(f"--design: cannot read {pair!r}; give each count once, as in pv=3,wind=2")
        try:
            design[name] = float(value)
        except ValueError:
            design[name] = value
    return design
