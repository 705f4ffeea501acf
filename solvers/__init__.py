"""Exact methods, heuristics, and the studies built on them."""
