import itertools

import numpy as np
import pytest
from pytest import approx
from random_scenarios import mixed, scenario
from seeded import over_seeds

import gridproof


def one_of(options):
    """Any one unit meets the demand, so the front is a choice among these (cost, kg a year) pairs."""
    parts = {
        f"g{number}": {
            "kind": "generator",
            "count": {"max": 1},
            "min_load": 1,
            "capital_cost": cost,
            "emissions": kg / 8760,
        }
        for number, (cost, kg) in enumerate(options)
    }
    return scenario(parts, [1])


def pairs(front):
    return [(round(point.cost, 3), round(point.emissions, 3)) for point in front.points]


def test_epsilon_finds_what_weights_cannot_and_drops_ties():
    keys = one_of([(100, 900), (100, 1000), (170, 500), (170, 600), (200, 100), (250, 100), (300, 700)])
    front = gridproof.pareto(keys, 5)
    assert pairs(front) == [(100, 900), (170, 500), (200, 100)]
    assert (front.compromise.cost, front.compromise.membership) == approx((170, 0.3))
    assert pairs(gridproof.pareto(keys, 21, method="weighted")) == [(100, 900), (200, 100)]


@over_seeds(12)
def test_the_front_is_the_undominated_set(seed):
    options = [tuple(pair) for pair in np.random.default_rng(seed).integers(1, 9, (6, 2)) * 100.0]
    expected = sorted({a for a in options if not any(b[0] <= a[0] and b[1] <= a[1] and a != b for b in options)})
    assert pairs(gridproof.pareto(one_of(options), 12)) == expected


@over_seeds(12)
def test_each_point_is_the_cheapest_at_its_emissions(seed):
    keys = mixed(seed, steps=(2, 6), states=False)
    front = gridproof.pareto(keys, 4)
    for cheaper, cleaner in itertools.pairwise(front.points):
        assert cheaper.cost < cleaner.cost and cheaper.emissions > cleaner.emissions
    for point in front.points:
        assert gridproof.solve(keys, emission_cap=point.emissions * (1 + 1e-8)).objective == approx(
            point.cost, rel=1e-5
        )


def test_a_continuous_front_has_even_points():
    unit = {"kind": "generator", "count": 9}
    keys = scenario({"dirty": unit | {"variable_cost": 1, "emissions": 1}, "clean": unit | {"variable_cost": 3}}, [4])
    front = gridproof.pareto(keys, 5)
    assert pairs(front) == [(8760 * (12 - 2 * dirty), 8760 * dirty) for dirty in (4, 3, 2, 1, 0)]
    assert front.to_dict()["compromise"]["index"] == 2


def test_no_emissions_no_solution_and_bad_options():
    unit = {"kind": "generator", "count": 2}
    assert len(gridproof.pareto(scenario({"g": unit}, [1])).points) == 1
    assert gridproof.pareto(scenario({"g": unit}, [3])).to_dict()["compromise"] is None
    with pytest.raises(gridproof.InputError, match="two ends"):
        gridproof.pareto(scenario({"g": unit}, [1]), 1)
