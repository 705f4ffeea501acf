"""Metaheuristics, one a file, and the evaluator that holds them to one budget."""
