"""Synthetic longer and finer versions of a scenario, for measuring how time and memory grow."""

from dataclasses import replace

import numpy as np

from gridproof.data.scenario import Scenario


def longer(scenario: Scenario, times: int) -> Scenario:
    """The horizon repeated, with the demand a day later each time, so that no two repeats are alike."""
    day = len(scenario.days[0])
    arrays = {
        key: np.concatenate([np.roll(values, repeat * day * (key[0] == "demand")) for repeat in range(times)])
        for key, values in scenario.arrays.items()
    }
    return replace(scenario, steps=scenario.steps * times, arrays=arrays, timestamps=None)


def finer(scenario: Scenario, parts: int) -> Scenario:
    """Each step cut in `parts`, with the series interpolated between the steps' midpoints."""
    midpoints = (np.arange(scenario.steps * parts) + 0.5) / parts - 0.5
    arrays = {key: np.interp(midpoints, np.arange(scenario.steps), values) for key, values in scenario.arrays.items()}
    return replace(
        scenario, steps=len(midpoints), step_hours=scenario.step_hours / parts, arrays=arrays, timestamps=None
    )
