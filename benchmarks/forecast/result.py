"""The answer to `forecast`."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, fields
from typing import TYPE_CHECKING, Any

from gridproof.data.outcome import RESULT_FORMAT, Outcome

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Score:
    """Errors are W/m² over the hours of daylight. `skill` is 1 − rmse / that of persistence. Money is $ a day."""

    description: str
    rmse: float
    mae: float
    bias: float
    skill: float
    cost: float
    extra_cost: float  # above planning on the real irradiance
    shortfall_kwh: float  # bought at short notice, a day


@dataclass(frozen=True, eq=False)
class ForecastResult(Outcome):
    """Each forecast's score on the days that it had not seen, by its name.

    `irradiance` holds the `observed` W/m² and each forecast, hour by hour from `first_day`, counted from 1.
    """

    site: str
    seed: int
    first_day: int
    days: int
    priced_days: int
    imbalance: float
    perfect_cost: float
    methods: dict[str, Score]
    notes: list[str] = field(repr=False)
    irradiance: dict[str, list[float]] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {"format": RESULT_FORMAT, "command": "forecast", **asdict(self)}

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> ForecastResult:
        keys = {item.name: saved[item.name] for item in fields(cls)}
        keys["methods"] = {name: Score(**score) for name, score in saved["methods"].items()}
        return cls(**keys)

    def tables(self) -> dict[str, pd.DataFrame]:
        import pandas as pd

        hours = range(24 * self.days)
        clock = {"day": [self.first_day + hour // 24 for hour in hours], "hour": [hour % 24 + 1 for hour in hours]}
        return {
            "scores": pd.DataFrame([{"method": name, **asdict(score)} for name, score in self.methods.items()]),
            "irradiance": pd.DataFrame(clock | self.irradiance),
        }
