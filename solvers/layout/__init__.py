"""Placing wind turbines: the search, the bounds and the exact baseline."""
