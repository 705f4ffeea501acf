"""A year of hourly irradiance, temperature and cloud cover."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib

from gridproof.data.arrays import Floats
from gridproof.data.errors import InputError

DAYS, HOURS = 365, 24
# By format: irradiance, temperature, and total and opaque cloud.
COLUMNS = {
    "TMY3": ["ghi", "temp_air", "TotCld (tenths)", "OpqCld (tenths)"],
    "EPW": ["ghi", "temp_air", "total_sky_cover", "opaque_sky_cover"],
}
LIMITS = [(0, 1500), (-70, 70), (0, 10), (0, 10)]


@dataclass(frozen=True, eq=False)
class Year:
    """Each array is [day, hour]. `sun` is the sine of the sun's height in the middle of the hour, and 0 at night."""

    site: str
    irradiance: Floats  # W/m² on the ground
    temperature: Floats  # °C
    cloud: Floats  # tenths of the sky
    opaque_cloud: Floats
    sun: Floats


def greensboro() -> Path:
    """NREL's TMY3 year for Greensboro, North Carolina, which pvlib ships."""
    return Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"


def read_year(path: Path) -> Year:
    kind = "EPW" if path.suffix.lower() == ".epw" else "TMY3"
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            table, site = (pvlib.iotools.read_epw if kind == "EPW" else pvlib.iotools.read_tmy3)(file, coerce_year=2001)
        columns = table[COLUMNS[kind]].apply(pd.to_numeric, errors="coerce").to_numpy(float).T
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); give a TMY3 or EPW file") from error
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"{path}: is not a whole {kind} file; give a TMY3 or EPW file, which hold cloud cover"
        ) from error
    if len(table) != DAYS * HOURS:
        raise InputError(f"{path}: has {len(table):,} hours; give a whole year of {DAYS * HOURS:,}")
    for name, values, (low, high) in zip(COLUMNS[kind], columns, LIMITS, strict=True):
        if len(bad := np.flatnonzero(~((values >= low) & (values <= high)))):
            raise InputError(
                f"{path}: {name} is missing or outside {low} to {high} in {len(bad):,} hours, the first being hour "
                f"{bad[0] + 1:,} of the year; fill those in, or use another file"
            )
    middles = pd.date_range("2001-01-01 00:30", periods=len(table), freq="h", tz="UTC") - pd.Timedelta(hours=site["TZ"])
    height = pvlib.solarposition.get_solarposition(middles, site["latitude"], site["longitude"])["elevation"]
    sun = np.sin(np.radians(height.to_numpy())).clip(min=0)
    name = str(site.get("Name") or site.get("city")).strip('" ').title()
    return Year(name, *(values.reshape(DAYS, HOURS) for values in (*columns, sun)))
