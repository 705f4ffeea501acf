"""Makes the synthetic series of the bundled cases. They are invented, and describe no real place.

Run `python -m gridproof.data.cases.synthetic` to write them again.
"""

import math
import random

from gridproof.data.cases import FOLDER
from gridproof.data.files import write_text


def _bump(hour: float, centre: float, width: float) -> float:
    """A smooth daily peak of height 1."""
    distance = (hour - centre + 12) % 24 - 12
    return math.exp(-((distance / width) ** 2) / 2)


def _drift(count: int, memory: float, seed: int) -> list[float]:
    """Noise of about unit spread that keeps `memory` of its last value. `random()` is the same in every Python."""
    generator, level, levels = random.Random(seed), 0.0, []
    for _ in range(count):
        level = memory * level + math.sqrt(12 * (1 - memory**2)) * (generator.random() - 0.5)
        levels.append(level)
    return levels


def village_year() -> str:
    """A fishing village of about a hundred homes: morning and evening peaks, and an ice plant in summer."""
    rows = ["# Synthetic load, not measured. Made by gridproof.data.cases.synthetic.", "synthetic_load_kw"]
    for step, noise in enumerate(_drift(8760, 0.8, seed=1)):
        day, hour = divmod(step, 24)
        winter = math.cos(2 * math.pi * (day - 15) / 365)
        homes = (45 + 22 * _bump(hour, 7.5, 1.5) + 40 * _bump(hour, 19, 2.2)) * (1 + 0.12 * winter)
        work = (18 + 45 * max(-winter, 0)) * _bump(hour, 13, 3) * (1 if day % 7 < 5 else 0.5)
        rows.append(f"{(homes + work) * (1 + 0.06 * noise):.1f}")
    return "\n".join(rows) + "\n"


def island_week() -> str:
    """A spring week of power, heat, sun and wind."""
    rows = [
        "# Synthetic load and weather, not measured. Made by gridproof.data.cases.synthetic.",
        "electricity_kw,heat_kw,irradiance,wind_speed",
    ]
    clearness = (0.95, 0.8, 0.45, 0.6, 1.0, 0.9, 0.55)
    for step, (noise, gust) in enumerate(zip(_drift(168, 0.7, seed=2), _drift(168, 0.93, seed=3), strict=True)):
        day, hour = divmod(step, 24)
        power = (30 + 18 * _bump(hour, 8, 2) + 14 * _bump(hour, 13, 2.5) + 32 * _bump(hour, 19.5, 2)) * (
            1 + 0.05 * noise
        )
        heat = (35 + 45 * _bump(hour, 6.5, 2) + 30 * _bump(hour, 21, 2.5)) * (1.3 - 0.4 * clearness[day])
        sun = 850 * clearness[day] * max(math.sin(math.pi * (hour + 0.5 - 6) / 12), 0) ** 1.3
        rows.append(f"{power:.1f},{heat:.1f},{sun:.0f},{max(6 + 2.2 * gust, 0):.1f}")
    return "\n".join(rows) + "\n"


FILES = {"demo-synthetic-load.csv": village_year, "chp-island-synthetic.csv": island_week}

if __name__ == "__main__":
    for name, make in FILES.items():
        write_text(FOLDER / name, make())
