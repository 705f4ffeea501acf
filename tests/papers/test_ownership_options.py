"""Land and replacement under inflation, against hand calculations."""

import pytest

import gridproof
from gridproof.models.finance import design_cost


def scenario(economics, **battery):
    part = {"kind": "equipment", "count": 3, "capital_cost": 100, "lifetime_years": 5, **battery}
    sun = {"kind": "source", "count": 1, "profile": 1}
    return gridproof.load(
        {
            "format": 1,
            "economics": {"discount_rate": 0, "years": 20, **economics},
            "demand": {"electricity": {"profile": [1, 1]}},
            "components": {"battery": part, "sun": sun},
        }
    )


def cost(economics, **battery):
    return design_cost(scenario(economics, **battery), {"battery": 3, "sun": 1})


def test_replacements_rise_with_inflation_and_fall_with_the_nominal_rate():
    # 1.21 / 1.1 = 1.1 a year: 100 × (1 + 1.61051 + 2.59374 + 4.17725) = 938.15 a unit over 20 years.
    assert cost({"inflation": 0.21, "nominal_rate": 0.1}) == pytest.approx(3 * 938.15 / 20, abs=1e-3)
    assert cost({"inflation": 0.21, "nominal_rate": 0.1}, replacement_cost=50) == pytest.approx(
        3 * 519.075 / 20, abs=1e-3
    )


def test_a_nominal_rate_that_matches_the_real_one_changes_nothing():
    both = {"discount_rate": 0.05, "inflation": 0.2, "nominal_rate": 1.05 * 1.2 - 1}
    assert cost(both) == pytest.approx(cost({"discount_rate": 0.05}))


def test_land_is_bought_once_and_recovered_over_the_project():
    # 3 × 2 m² × 40 = 240, and CRF(10%, 20) = 0.1174596.
    extra = cost({"discount_rate": 0.1, "land_price": 40}, land_area=2) - cost({"discount_rate": 0.1}, land_area=2)
    assert extra == pytest.approx(28.1903, abs=1e-4)
    result = gridproof.solve(scenario({"land_price": 40}, land_area=2))
    assert result.costs["battery"] == pytest.approx({"capital": 60, "land": 12})


def test_inflation_alone_is_refused():
    with pytest.raises(gridproof.InputError, match="add nominal_rate"):
        scenario({"inflation": 0.2})
