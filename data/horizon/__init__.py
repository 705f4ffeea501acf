"""From the series that a scenario names to arrays on one horizon. Start reading at `assembly`."""
