import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

from gridproof.data.errors import AuditError
from gridproof.data.layout import load_layout
from gridproof.models.wakes.farm import DEFICIT_EDGES, Farm
from gridproof.solvers.layout.audit import plain_power
from gridproof.solvers.layout.black_box import LayoutProblem

TABLE = {"diameter": 100, "thrust_coefficient": 0.75, "points": [[0, 0], [20, 2000], [25, 2000]]}
WEST = {"directions": [270], "probabilities": [1], "speed": 10}


def rings(radius, counts):
    """The IEA example layouts: one turbine at the centre, and evenly spaced rings."""
    points = [0j]
    for ring, count in enumerate(counts, 1):
        points += list(radius * ring / len(counts) * np.exp(2j * np.pi * np.arange(count) / count))
    return np.column_stack([np.real(points), np.imag(points)])


@pytest.mark.parametrize(
    ("name", "counts", "mwh"),
    [
        ("iea37-16", (5, 10), 366_941.57),
        ("iea37-36", (5, 12, 18), 737_883.10),
        ("iea37-64", (5, 12, 18, 28), 1_294_974.30),
    ],
)
def test_iea_example_layouts(name, counts, mwh):
    farm = Farm(load_layout(name))
    assert farm.power(rings(farm.ground.radius, counts).round(4)) * 8.76 == pytest.approx(mwh, abs=0.005)


def test_one_free_turbine():
    farm = Farm(load_layout("farajipour"))
    assert farm.power(np.zeros((1, 2))) == pytest.approx(936.38, abs=0.005)
    assert farm.ceiling == pytest.approx(farm.free_power, rel=1e-14)


def test_jensen_rules_worked_by_formula(variant):
    # R/K is 500 m, so 250 m apart the deficit is (1 − 0.5) / 1.5². Power is 100 kW for each m/s.
    waked, pair = 1000 * (1 - 0.5 / 1.5**2), np.array([[0.0, 0.0], [250.0, 0.0]])
    downwind, apex = (
        Farm(variant("farajipour", turbine=TABLE, wind=WEST, wake={"model": model, "spread": 0.1}))
        for model in ("jensen", "jensen-apex")
    )
    assert downwind.turbine_power(pair[None])[0] == pytest.approx([1000, waked])
    assert apex.turbine_power(pair[None])[0] == pytest.approx([waked, waked])
    for across, expected in ((24, 2 * waked), (26, 1000 + waked), (74, 1000 + waked), (76, 2000)):
        assert apex.power(np.array([[0, 0], [250, across]])) == pytest.approx(expected)
    third = downwind.turbine_power(np.array([[[0, 0], [250, 0], [500, 0]]]))[0, 2]
    assert third == pytest.approx(1000 * (1 - math.hypot(0.5 / 1.5**2, 0.5 / 2**2)))


def test_weibull_bins_approach_the_integral(variant):
    wind = {"directions": [0], "probabilities": [1], "weibull_scale": 14, "weibull_shape": 1.8, "speed_step": 0.05}
    density = stats.weibull_min(1.8, scale=14).pdf
    exact = integrate.quad(lambda v: min(100 * v, 2000) * density(v), 0, 25, points=[20])[0]
    assert Farm(variant("farajipour", turbine=TABLE, wind=wind)).free_power == pytest.approx(exact, rel=1e-5)


@pytest.mark.parametrize("speeds", [{"speed": [9, 27]}, {"weibull_scale": [8, 30], "weibull_shape": [2, 3]}])
def test_the_ceiling_covers_a_turbine_saved_from_cutting_out(variant, speeds):
    farm = Farm(
        variant("farajipour", turbine=TABLE, wind={"directions": [0, 90], "probabilities": [0.5, 0.5], **speeds})
    )
    deficit = np.random.default_rng(0).random(50_000)
    power = farm.power_in(deficit[:, None].repeat(2, axis=1))
    assert (power <= farm.most_power[np.searchsorted(DEFICIT_EDGES, deficit) - 1] + 1e-9).all()
    assert farm.free_power < power.max(axis=0).sum() <= farm.ceiling < 1.001 * power.max(axis=0).sum()


@pytest.mark.parametrize("model", ["jensen", "jensen-apex", "gaussian"])
def test_kernel_agrees_with_plain_numpy(variant, model):
    farm = Farm(variant("farajipour", wake={"model": model, "spread": 0.05}))
    for layout in np.random.default_rng(1).uniform(-500, 500, (10, 7, 2)):
        assert farm.power(layout) == pytest.approx(plain_power(farm, layout), rel=1e-12)


def test_distances_to_a_concave_site(variant):
    corners = [[0, 0], [0, 2000], [1000, 2000], [1000, 1000], [2000, 1000], [2000, 0]]
    ground = Farm(variant("farajipour", site={"polygon": corners, "spacing": 300})).ground
    points = np.array([[100, 500], [1500, 1200], [970, 960], [-30, -40], [500, 1000], [2000, 1000]])
    assert ground.outside(points) == pytest.approx([-100, 200, -50, 50, -500, 0])
    assert ground.area == 3e6


@pytest.mark.parametrize(
    ("site", "fits"),
    [({"radius": 100}, 2), ({"radius": 200}, 7), ({"polygon": [[0, 0], [600, 0], [300, 300 * 3**0.5]]}, 10)],
)
def test_capacity_allows_known_packings(variant, site, fits):
    assert fits <= Farm(variant("farajipour", site={**site, "spacing": 200})).ground.capacity() <= fits + 1


def test_black_box():
    problem = pickle.loads(pickle.dumps(LayoutProblem(load_layout("farajipour"), 2)))
    points = np.array([[-400.0, 0, 400, 0], [0, 0, 0, 154], [0, 0, 808, 0]])
    objective, violation = problem.evaluate(points)
    assert violation == pytest.approx([0, 0.5, 1])
    assert problem.describe(points[0]) == {"x1": -400, "y1": 0, "x2": 400, "y2": 0}
    problem.verify(points[0], objective[0])
    for point, value in ((points[0], objective[0] + 1), (points[1], objective[1])):
        with pytest.raises(AuditError):
            problem.verify(point, value)
