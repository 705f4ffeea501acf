"""Heuristics against optima, statistics, the papers' claims and speed runs."""
