"""Linear limits on the counts alone."""

from typing import NamedTuple

from gridproof.data.scenario import Scenario
from gridproof.data.schema.renewables import Renewable

RENEWABLE_RATIO = "min_renewable_ratio"


class CountRow(NamedTuple):
    """low ≤ Σ weight × count ≤ high. An open side is None."""

    weights: dict[str, float]
    low: float | None
    high: float | None


def count_rows(scenario: Scenario) -> dict[str, CountRow]:
    """Every limit on the counts, by the key that sets it."""
    rows = {f"limits.{name}": CountRow(row.terms, row.min, row.max) for name, row in scenario.spec.limits.items()}
    if scenario.spec.min_renewable_ratio:
        mean_output = {
            name: source.unit_size * source.bus_efficiency * float(scenario.series(name, "profile").mean())
            for name, source in scenario.of_kind(Renewable).items()
            if source.carrier == "electricity"
        }
        needed = scenario.spec.min_renewable_ratio * float(scenario.demand("electricity").mean())
        rows[RENEWABLE_RATIO] = CountRow(mean_output, needed, None)
    return rows
