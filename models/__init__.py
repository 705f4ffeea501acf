"""The mathematics: Pyomo blocks, finance, curves, rule-based simulators and wakes. Calls no solver."""
