"""Compiled dispatch of many designs at once, by a rule or from set-points."""
