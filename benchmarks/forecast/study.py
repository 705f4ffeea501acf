"""Making each forecast, scoring it and pricing it."""

import numpy as np

from gridproof.benchmarks.forecast.network import FIRST_DAY, learn_and_forecast, persistence
from gridproof.benchmarks.forecast.pricing import Microgrid
from gridproof.benchmarks.forecast.result import ForecastResult, Score
from gridproof.benchmarks.forecast.weather import Year
from gridproof.data.errors import InputError

STEADY = 0.05  # share of the mean irradiance below which the error of persistence is suspect
DESCRIPTIONS = {
    "mlp": "the network, given the day's own temperature and cloud",
    "mlp-yesterday": "the network, given the day before's",
    "persistence": "the day before's irradiance",
}


def study(year: Year, seed: int, every: int, imbalance: float) -> ForecastResult:
    observed, by_day = year.irradiance[FIRST_DAY:], year.sun[FIRST_DAY:] > 0
    forecasts = {
        "mlp": learn_and_forecast(year, 0, seed),
        "mlp-yesterday": learn_and_forecast(year, 1, seed),
        "persistence": persistence(year),
    }
    errors = {name: (forecast - observed)[by_day] for name, forecast in forecasts.items()}
    rmse = {name: float(np.sqrt(np.mean(error**2))) for name, error in errors.items()}
    if not rmse["persistence"]:
        raise InputError(f"{year.site}: every day has the same irradiance, so there is nothing to forecast")

    microgrid = Microgrid(observed[::every], year.temperature[FIRST_DAY::every], imbalance)
    perfect, _ = microgrid.cost_of(observed[::every])
    scores = {}
    for name, error in errors.items():
        cost, shortfall = microgrid.cost_of(forecasts[name][::every])
        mean_errors = float(np.abs(error).mean()), float(error.mean())
        skill = 1 - rmse[name] / rmse["persistence"]
        scores[name] = Score(DESCRIPTIONS[name], rmse[name], *mean_errors, skill, cost, cost - perfect, shortfall)
    notes = [
        "mlp is given the observed weather, as if the weather service were never wrong; mlp-yesterday has no weather "
        "forecast at all. A real forecast lies between them.",
        "A typical year's irradiance is often modelled from its cloud cover, which flatters mlp.",
        f"Costs are for the microgrid of Ansari and Mohammadi with {microgrid.pv_kw:g} kW of PV.",
    ]
    if rmse["persistence"] < STEADY * observed[by_day].mean():
        notes.append("This file's irradiance hardly changes from day to day, so it is probably not measured.")
    series = {name: values.round(1).ravel().tolist() for name, values in {"observed": observed, **forecasts}.items()}
    days = len(observed), len(observed[::every])
    return ForecastResult(year.site, seed, FIRST_DAY + 1, *days, imbalance, perfect, scores, notes, series)
