import pytest
from random_scenarios import scenario

import gridproof

KEYS = scenario(
    {"pv": {"kind": "source", "profile": {"values": [0.5, 0.5]}, "count": {"max": 9}, "capital_cost": 1}}, [4, 4]
)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_grid_is_a_tidy_table_with_infeasible_rows(workers):
    seen = []
    vary = {"pv.capital_cost": [10, 20], "components.pv.profile.scale": [0.5, 1, 2]}
    table = gridproof.sweep(KEYS, vary, workers=workers, progress=lambda *pair: seen.append(pair)).tables()["sweep"]
    assert list(table["pv.capital_cost"]) == [10] * 3 + [20] * 3
    assert list(table["status"]) == ["infeasible", "optimal", "optimal"] * 2
    assert list(table["objective"].dropna()) == [80, 40, 160, 80] and list(table["design.pv"].dropna()) == [8, 4] * 2
    assert seen[-1] == (6, 6)


@pytest.mark.parametrize(
    ("vary", "told"),
    [
        ({"pv.capital_cots": [1]}, "capital_cost"),
        ({"pv.capital_cost": [1, -1]}, "capital_cost"),
        ({}, "a sweep needs"),
        ({"vp.capital_cost": [1]}, "did you mean pv"),
    ],
)
def test_a_bad_cell_stops_the_sweep_before_it_starts(vary, told):
    with pytest.raises(gridproof.InputError, match=told):
        gridproof.sweep(KEYS, vary, progress=pytest.fail)
