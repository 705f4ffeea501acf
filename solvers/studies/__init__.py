"""Questions that take several exact solves: check, Pareto front, storage NPV and sweeps."""
