"""Lists of numbers as they are typed on the command line."""

import math

from gridproof.data.errors import InputError

MOST_VALUES = 100_000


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
