"""Arbitrage by hand: each kWh of store, with a kW of converter, moves a kWh from 0.1 to 0.3 and saves 876 a year."""

import pytest
from pytest import approx
from random_scenarios import scenario

import gridproof

ANNUITY = 1 / 1.1 + 1 / 1.21


def arbitrage(price):
    converter = {"count": {"max": 20}, "capital_cost": 100}
    battery = {
        "kind": "storage",
        "count": {"max": 20},
        "capital_cost": price,
        "annual_cost": 76,
        "converter": converter,
    }
    grid = {"kind": "grid", "import_limit": 99, "import_price": [0.1, 0.3]}
    return scenario({"battery": battery, "grid": grid}, [5, 5], economics={"discount_rate": 0.1, "years": 2})


def test_the_headline_figures():
    value = gridproof.npv(arbitrage(700), "battery", energy=[])
    assert (value.build, value.energy, value.power, value.investment, value.table) == (True, 5, 5, 4000, [])
    assert (value.saving, value.payback_years) == approx((5 * 876, 1))
    assert [value.npv, value.npv_low, value.npv_high] == approx([4000 * ANNUITY - 4000] * 3)
    assert 4000 * (1 - 1.1**-value.discounted_payback_years) / 0.1 == approx(4000)
    assert value.break_even_price == approx(800 * ANNUITY - 100)


def test_building_nothing_is_an_answer_with_a_break_even_price():
    value = gridproof.npv(arbitrage(2000))
    assert (value.build, value.energy, value.npv, value.payback_years) == (False, 0, 0, None)
    assert value.break_even_price == approx(800 * ANNUITY - 100)
    assert value.table and all(cell["npv"] < 0 for cell in value.table)


def test_each_cell_is_solved_to_a_proven_gap():
    for cell in gridproof.npv(arbitrage(700), energy=[2, 8], power=[1.5, 6]).table:
        energy, power = cell["energy"], cell["power"]
        assert cell["npv"] == approx((876 * min(energy, power, 5) - 76 * energy) * ANNUITY - 700 * energy - 100 * power)
        assert cell["status"] == "optimal" and cell["gap"] <= 1e-6


def test_power_is_a_c_rate_where_there_is_no_converter():
    keys = gridproof.load(arbitrage(700), {"components.battery.converter": None})
    assert gridproof.npv(keys, energy=[4], power=[1]).table[0]["npv"] == approx((876 - 4 * 76) * ANNUITY - 2800)


def test_an_island_that_needs_its_store_has_no_saving_to_price():
    parts = {
        "pv": {"kind": "source", "profile": [1, 0], "count": 9},
        "b": {"kind": "storage", "count": {"max": 9}, "capital_cost": 1},
    }
    value = gridproof.npv(scenario(parts, [1, 2]))
    assert (value.build, value.energy, value.npv) == (True, 2, None) and "infeasible" in value.notes[0]


def test_fuel_priced_by_the_week():
    unit = {"kind": "generator", "count": 9, "efficiency": 0.5, "fuel_price": {"values": [1, 3], "step_hours": 168}}
    parts = {"g": unit, "b": {"kind": "storage", "unit_size": 168, "count": {"max": 1}}}
    value = gridproof.npv(scenario(parts, [1] * 14, time={"step_hours": 24}), energy=[])
    assert value.saving == approx(168 * (6 - 2) * 365 / 14)


def test_only_a_store_can_be_valued():
    with pytest.raises(gridproof.InputError, match="grid is not a store; set component to battery"):
        gridproof.npv(arbitrage(1), "grid")
