"""The true model of a layout case, on which every layout is scored."""

import math
from collections import defaultdict
from functools import cached_property
from numbers import Integral

import numpy as np

from gridproof.data.arrays import Floats
from gridproof.data.errors import InputError
from gridproof.data.layout.schema import MAX_TURBINES, LayoutCase
from gridproof.models.wakes.deficit import Wakes, deficits
from gridproof.models.wakes.power import FixedWind, WeibullWind, power_steps
from gridproof.models.wakes.site import Ground

MWH_A_YEAR_PER_KW = 8.76
DEFICIT_EDGES = np.linspace(0, 1, 2049)


class Farm:
    """Yields in mean kW. `directions` are the rose's distinct ones that ever blow, and `headings` their vectors."""

    def __init__(self, case: LayoutCase) -> None:
        self.case = case
        self.ground = Ground.of(case.site)
        self.per_kw = MWH_A_YEAR_PER_KW if case.unit == "MWh" else 1.0  # turns kW into the case's unit
        radius, spread = case.turbine.diameter / 2, case.wake.spread
        start = -radius / spread if case.wake.model == "jensen-apex" else 0.0
        self.wakes = Wakes(case.wake.model == "gaussian", start, radius, case.turbine.thrust_coefficient, spread)

        rose, states = case.wind, defaultdict(list)
        steps, total = power_steps(case.turbine, rose.speed_step), math.fsum(rose.probabilities)
        for index, (direction, share) in enumerate(zip(rose.directions, rose.probabilities, strict=True)):
            speed, scale, shape = (
                values[index % len(values)] if values else 0.0
                for values in (rose.speed, rose.weibull_scale, rose.weibull_shape)
            )
            wind = FixedWind(case.turbine, speed) if speed else WeibullWind(*steps, scale, shape)
            if share:
                states[direction % 360].append((share / total, wind))
        self.directions = np.array(list(states))
        self._states: list[list[tuple[float, FixedWind | WeibullWind]]] = list(states.values())
        self.headings = -np.column_stack([np.sin(np.radians(self.directions)), np.cos(np.radians(self.directions))])
        self.free_power = float(self.power_in(np.zeros((1, len(states)))).sum())

    def power_in(self, deficit: Floats) -> Floats:
        """What each direction adds to the mean kW of a turbine that stands in `deficit` [..., direction]."""
        power = np.zeros(deficit.shape)
        for k, states in enumerate(self._states):
            for share, wind in states:
                power[..., k] += share * wind.mean_power(deficit[..., k])
        return power

    def turbine_power(self, layouts: Floats) -> Floats:
        """Mean kW [layout, turbine] of the layouts [layout, turbine, 2]."""
        return np.asarray(self.power_in(deficits(self.wakes, self.headings, layouts)).sum(axis=-1))

    def power(self, layout: Floats) -> float:
        """Mean kW of one layout."""
        return float(self.turbine_power(layout[None]).sum())

    @cached_property
    def most_power(self) -> Floats:
        """No less than `power_in` anywhere in each interval of DEFICIT_EDGES, as [interval, direction]."""
        return np.column_stack(
            [sum(share * wind.most_power(DEFICIT_EDGES) for share, wind in states) for states in self._states]
        )

    @property
    def ceiling(self) -> float:
        """Mean kW that no turbine can exceed: the wake-free yield, unless a wake can save it from cutting out."""
        return float(self.most_power.max(axis=0).sum())

    def count(self, turbines: int | None) -> int:
        """The number of turbines to place: the one asked for, or else the case's own. It must be able to fit."""
        name = self.case.name
        count = self.case.turbines if turbines is None else turbines
        if count is None:
            raise InputError(f"{name}: the number of turbines is not given; pass --turbines, or add turbines = N")
        if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
            raise InputError(f"turbines: {count!r} cannot be placed; give a whole number of at least 1")
        if count > (most := self.ground.capacity()):
            raise InputError(
                f"{name}: {count} turbines are too many for the site: at {self.ground.spacing:g} m apart, no more than "
                f"{most} could fit; ask for fewer, enlarge the site or lower site.spacing"
            )
        if count > MAX_TURBINES:
            raise InputError(f"turbines: {count} is more than gridproof places; ask for at most {MAX_TURBINES}")
        if self.free_power <= 0:
            raise InputError(f"{name}: the turbine yields nothing in this wind; check the speeds and the power curve")
        return int(count)
