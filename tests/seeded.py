"""Property tests over seeds that are the same in every run."""

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx


def over_seeds(examples):
    fixed = settings(
        max_examples=examples, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
    )
    return lambda test: fixed(given(seed=st.integers(0, 10**6))(test))


def assert_proves(result, optimum, gap=1e-6):
    """The result has this optimum, or is infeasible if that is None, and its bound does not pass it."""
    if optimum is None:
        assert result.status == "infeasible"
        return
    assert result.status == "optimal"
    assert result.objective == approx(optimum, rel=2 * gap, abs=1e-6)
    assert result.bound <= optimum + 2e-7 * abs(optimum) + 1e-6
