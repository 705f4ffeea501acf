"""Statuses other than optimal: limits, Ctrl-C, and the reasons for infeasibility."""

import signal

import numpy as np
import pytest
from random_scenarios import scenario

import gridproof
from gridproof.solvers.exact.search import relative_gap


def hard_commitment(steps):
    rng = np.random.default_rng(1)
    unit = {"kind": "generator", "count": 1, "min_load": 0.7}
    parts = {
        f"g{n}": unit | {"unit_size": 7 + 3 * n, "variable_cost": 0.2 + n / 90, "start_cost": 1 + n / 3}
        for n in range(6)
    }
    parts["battery"] = {"kind": "storage", "count": {"max": 40}, "capital_cost": 90, "charge_efficiency": 0.9}
    parts["grid"] = {"kind": "grid", "import_limit": 99, "import_price": 0.6}
    return scenario(parts, rng.uniform(5, 70, steps))


@pytest.mark.parametrize(("method", "steps"), [("monolithic", 150), ("benders", 300)])
def test_ctrl_c_returns_the_best_design_with_its_bound(method, steps):
    sent = []

    def interrupt_once(objective, bound):
        if objective is not None and bound is not None and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    before = signal.getsignal(signal.SIGINT)
    result = gridproof.solve(hard_commitment(steps), method=method, gap=1e-9, progress=interrupt_once)
    assert (result.status, result.notes) == ("feasible", ["Interrupted before the gap closed."])
    assert result.gap == pytest.approx((result.objective - result.bound) / result.objective) and result.gap > 1e-9
    assert len(result.dispatch) == steps and signal.getsignal(signal.SIGINT) is before


def test_no_time_means_no_solution():
    result = gridproof.solve(hard_commitment(24), time_limit=0)
    assert (result.status, result.objective, result.design) == ("no_solution", None, {})
    assert "time limit" in result.notes[0]


def test_the_gap_is_relative_to_the_size_of_the_objective():
    assert [relative_gap(*pair) for pair in ((100, 99), (-100, -101), (0, 0), (0, -1))] == [0.01, 0.01, 0, np.inf]


GENERATOR = {"kind": "generator", "unit_size": 10, "count": {"max": 1}, "emissions": 1}


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        (
            scenario({"g": GENERATOR}, [5, 13, 5, 12]),
            ["Electricity falls short by 5 kWh", "3 kW in hour 1, 2 kW in hour 3", "count.max of g"],
        ),
        (
            scenario({"g": GENERATOR, "b": {"kind": "boiler", "count": 2}}, [1, 1], [1, 6]),
            ["Heat falls short by 4 kWh"],
        ),
        (
            scenario(
                {"pv": {"kind": "source", "profile": [1, 0], "count": 9}}, {"profile": [3, 1], "max_unserved": 0.1}
            ),
            ["25.0000%", "a miss of 0.6 kWh"],
        ),
        (scenario({"g": GENERATOR}, [2], emissions={"cap": 100}), ["emissions.cap = 100", "17,520"]),
        (
            scenario({"g": GENERATOR | {"count": 1, "min_load": 0.5, "must_run": True}}, [6, 2]),
            ["3 kWh of electricity", "hour 1", "dump = true"],
        ),
        (
            scenario({"g": GENERATOR}, [2], limits={"budget": {"terms": {"g": 5}, "max": 4}}),
            ["limits.budget cannot be kept"],
        ),
        (
            scenario({"g": GENERATOR}, [12], [3]),
            ["No single change", "Electricity falls short by 2", "Heat falls short by 3"],
        ),
    ],
)
def test_an_infeasible_scenario_is_explained(keys, told):
    result = gridproof.solve(keys)
    assert (result.status, result.objective, result.bound) == ("infeasible", None, None)
    for words in told:
        assert words in " ".join(result.explanation)


@pytest.mark.parametrize(
    "option", [{"gap": -1}, {"gap": np.nan}, {"time_limit": -1}, {"method": "fast"}, {"solver": "nope"}]
)
def test_a_bad_option_is_refused(option):
    with pytest.raises(gridproof.InputError, match=next(iter(option)).replace("_", " ")):
        gridproof.solve(scenario({"g": GENERATOR}, [2]), **option)
