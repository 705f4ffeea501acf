import json
import sys
from dataclasses import replace

import numpy as np
import pytest

import gridproof
from gridproof.benchmarks.forecast import network
from gridproof.benchmarks.forecast.pricing import Microgrid
from gridproof.benchmarks.forecast.result import ForecastResult
from gridproof.benchmarks.forecast.weather import greensboro, read_year

pytest.importorskip("sklearn")


@pytest.fixture(scope="module")
def year():
    return read_year(greensboro())


def test_the_sun_is_up_when_the_file_has_light(year):
    assert year.irradiance[year.sun == 0].sum() < 0.002 * year.irradiance.sum()
    hours = np.arange(24)
    noon = [np.average(hours, weights=values.sum(axis=0)) for values in (year.sun, year.irradiance)]
    assert noon[0] == pytest.approx(noon[1], abs=0.2)


def test_a_months_forecast_sees_only_the_month_before(year, monkeypatch):
    monkeypatch.setattr(network, "MONTHS", network.MONTHS[:4])
    february, march = (slice(month.start - 31, month.stop - 31) for month in network.MONTHS[1:3])
    darker = year.irradiance.copy()
    darker[31:] /= 2
    honest, changed = (network.learn_and_forecast(one, 0, 0) for one in (year, replace(year, irradiance=darker)))
    assert np.array_equal(honest[february], changed[february])
    assert changed[march].sum() / honest[march].sum() == pytest.approx(0.5, abs=0.05)


def test_an_error_is_priced_as_by_hand():
    # Hour 17 has 85 kW of load and 80 kW of units. Planned on 20 kW of PV, it sells 15 kW, and 10 kW of PV arrive.
    real, hoped = np.zeros((2, 1, 24))
    real[0, 16], hoped[0, 16] = 500, 1000
    microgrid = Microgrid(real, np.full((1, 24), 25.0), imbalance=2.0)
    (perfect, none), (cost, short) = microgrid.cost_of(real), microgrid.cost_of(hoped)
    assert (none, short) == pytest.approx((0, 10), abs=1e-6)
    assert cost - perfect == pytest.approx(10 * 0.1132 * (2 - 0.9))


def test_the_scores_are_those_of_the_saved_series(year):
    result = gridproof.forecast(every=60)
    assert (result.days, result.priced_days) == (334, 6)
    table, by_day = result.tables()["irradiance"], year.sun[31:].ravel() > 0
    assert np.array_equal(table["persistence"][24:], table["observed"][:-24])
    for name, score in result.methods.items():
        error = (table[name] - table["observed"])[by_day]
        assert score.rmse == pytest.approx(np.sqrt((error**2).mean()), abs=0.01) and score.extra_cost > 0
    assert (
        result.methods["mlp"].skill > result.methods["mlp-yesterday"].skill > result.methods["persistence"].skill == 0
    )
    saved = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert ForecastResult.from_dict(saved).to_dict() == saved


def test_bad_weather_is_named(tmp_path):
    lines = greensboro().read_text().splitlines()
    cells = lines[100].split(",")
    cells[25] = "99"
    broken = {
        "short.csv": (lines[:500], "has 498 hours|not a whole"),
        "cloud.csv": ([*lines[:100], ",".join(cells), *lines[101:]], "TotCld.*hour 99"),
        "load.csv": (["kw", "1", "2"], "TMY3 or EPW"),
        "empty.epw": ([], "TMY3 or EPW"),
    }
    for name, (content, message) in broken.items():
        (tmp_path / name).write_text("\n".join(content))
        with pytest.raises(gridproof.InputError, match=message):
            gridproof.forecast(tmp_path / name)
    with pytest.raises(gridproof.InputError, match="cannot be read"):
        gridproof.forecast(tmp_path / "absent.csv")


@pytest.mark.parametrize("options", [{"seed": -1}, {"every": 0}, {"imbalance": 0.5}, {"imbalance": float("nan")}])
def test_bad_options_are_refused(options):
    with pytest.raises(gridproof.InputError, match=next(iter(options))):
        gridproof.forecast(**options)


def test_the_missing_extra_is_named(year, monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn.neural_network", None)
    with pytest.raises(gridproof.InputError, match=r"pip install scikit-learn"):
        network.learn_and_forecast(year, 0, 0)
