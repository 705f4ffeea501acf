"""Proven optima for hybrid energy systems, and heuristics measured against them.

The names in `__all__` are the public API. Everything in the subpackages is internal.
"""

import importlib
from typing import Any

from gridproof.data.errors import AuditError, InputError
from gridproof.data.outcome import Outcome

__version__ = "0.1.0"

# Imported on first use, so that each command loads only the libraries that it needs.
_HOMES = {
    "Scenario": "data.scenario",
    "load": "data.loading",
    "Result": "solvers.result",
    "solve": "api.exact",
    "build_model": "api.exact",
    "export": "api.exact",
    "solve_model": "api.modelling",
    "check": "api.studies",
    "pareto": "api.studies",
    "npv": "api.studies",
    "sweep": "api.studies",
    "compare": "api.heuristics",
    "layout": "api.wind_farm",
    "papers": "api.claims",
    "forecast": "api.claims",
    "inspect": "api.inputs",
    "cases": "api.inputs",
    "init": "api.inputs",
    "save": "saving",
    "load_result": "saving",
}
__all__ = ["AuditError", "InputError"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gridproof' has no attribute {name!r}")
    return getattr(importlib.import_module(f"gridproof.{_HOMES[name]}"), name)


Outcome._reports = lambda: importlib.import_module("gridproof.reports")
