"""How the time and memory of reading a file grow with ten times the rows.

Run `python -m gridproof.benchmarks.speed.reading`.
"""

import json
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from gridproof.data.loading import load

THREE_YEARS = 3 * 365 * 96  # quarter hours
GROWTH = 10
REPEATS = 3
ZONE = "Europe/Berlin"


def _clean(moment: datetime, value: float) -> str:
    return f"{moment:%Y-%m-%d %H:%M},{value:.2f}\n"


def _spreadsheet(moment: datetime, value: float) -> str:
    number = f"{value:,.2f}".translate(str.maketrans(",.", ".,"))
    return f"{moment.astimezone(ZoneInfo(ZONE)):%d.%m.%Y %H:%M};{number}\n"


# The header, a row, and the keys that the file needs.
STYLES: dict[str, tuple[str, Callable[[datetime, float], str], dict[str, str]]] = {
    "clean CSV": ("time,load\n", _clean, {}),
    "local time, decimal commas": ("Report\n\ntime;load\n", _spreadsheet, {"time_zone": ZONE}),
}


def _measure(style: str, rows: int, path: Path) -> tuple[float, float]:
    """The least CPU seconds of a few loads, and the peak MB that Python and NumPy allocate in one."""
    header, row, keys = STYLES[style]
    start = datetime(1995, 1, 1, tzinfo=UTC)
    with path.open("w", encoding="utf-8") as file:
        file.write(header)
        file.writelines(row(start + timedelta(minutes=15 * step), step * 7919 % 500_009 / 100) for step in range(rows))
    scenario = {
        "format": 1,
        "economics": {"discount_rate": 0, "years": 1},
        "demand": {"electricity": {"profile": {"file": path, **keys}}},
        "components": {"generator": {"kind": "generator", "count": 1}},
    }
    seconds = []
    for _ in range(REPEATS):
        began = time.process_time()
        steps = load(scenario).steps
        seconds.append(time.process_time() - began)
        assert steps == rows
    tracemalloc.start()
    try:
        load(scenario)
        return min(seconds), tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def run(rows: int = THREE_YEARS) -> list[dict[str, Any]]:
    """For each style of file, the cost of `rows` and of ten times as many, and their ratios."""
    results = []
    with tempfile.TemporaryDirectory() as scratch:
        for style in STYLES:
            small, large = (_measure(style, count, Path(scratch, "load.csv")) for count in (rows, GROWTH * rows))
            results.append(
                {
                    "file": style,
                    "rows": GROWTH * rows,
                    "cpu_seconds": large[0],
                    "peak_mb": large[1],
                    "time_ratio": large[0] / max(small[0], 1e-9),
                    "memory_ratio": large[1] / small[1],
                }
            )
    return results


if __name__ == "__main__":
    print(json.dumps(run(), indent=2))
