"""The model outside gridproof: exported files, and other Pyomo solvers."""

import pyscipopt as scip
import pytest
from random_scenarios import mixed, scenario
from seeded import assert_proves, over_seeds

import gridproof
from gridproof.solvers.exact.solve import Options, solve_exact


def read_by_scip(path):
    model = scip.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return None if model.getStatus() == "infeasible" else model.getObjVal()


@over_seeds(30)
def test_scip_finds_the_same_optimum_in_the_exported_file(tmp_path_factory, seed):
    loaded, path = (
        gridproof.load(mixed(seed, steps=(1, 8))),
        tmp_path_factory.mktemp("export") / ("m.lp", "m.mps")[seed % 2],
    )
    gridproof.export(loaded, path)
    assert_proves(solve_exact(loaded, Options(explain=False)), read_by_scip(path))


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_exported_names_are_readable_and_never_collide(tmp_path, suffix):
    unit = {"kind": "generator", "count": 1, "variable_cost": 1}
    keys = scenario(dict.fromkeys(["diesel", "a b", "a_b", "مولد", "موتور", "1st", "inflow"], unit), [7, 7])
    gridproof.export(keys, tmp_path / f"m{suffix}")
    text = (tmp_path / f"m{suffix}").read_text()
    assert "diesel_output(1)" in text and "electricity_balance(0)" in text and "count(diesel)" in text
    assert read_by_scip(tmp_path / f"m{suffix}") == pytest.approx(7 * 8760)


def test_an_unknown_file_type_is_refused(tmp_path):
    with pytest.raises(gridproof.InputError, match=r"\.nl or \.gms"):
        gridproof.export("microgrid", tmp_path / "m.lp", nonlinear=True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("solver", ["appsi_highs", "scip_direct"])
@pytest.mark.parametrize("seed", range(4))
def test_another_pyomo_solver_gives_an_audited_result(solver, seed):
    loaded = gridproof.load(mixed(seed, steps=(2, 6)))
    result = solve_exact(loaded, Options(solver=solver, explain=False))
    assert_proves(result, solve_exact(loaded, Options(explain=False)).objective)
    assert solver in result.versions
