"""Repeated runs of metaheuristics, measured against an optimum."""
