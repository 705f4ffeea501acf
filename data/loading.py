"""From a file, a bundled case or a dict to a `Scenario`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from gridproof.data.cases import case_path
from gridproof.data.changes import plain, with_changes
from gridproof.data.errors import InputError
from gridproof.data.output import hub_speed, pv_output, wind_output
from gridproof.data.readers import read_table
from gridproof.data.scenario import Scenario
from gridproof.data.schema.messages import explain
from gridproof.data.schema.renewables import Pv, Wind
from gridproof.data.schema.series import SeriesTable
from gridproof.data.schema.system import ScenarioSpec
from gridproof.data.toml_file import read_toml


def load(source: str | Path | Mapping[str, Any] | Scenario, changes: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario. `changes` maps dotted keys to new values."""
    path = None
    if isinstance(source, Scenario):
        if not changes:
            return source
        path, keys = source.path, source.spec.model_dump(exclude_unset=True)
    elif isinstance(source, Mapping):
        keys = plain(source)
    else:
        path = (Path(source) if Path(source).is_file() else case_path(str(source)) or Path(source)).absolute()
        keys = read_toml(path)
    if "site" in keys:
        raise InputError(f"{source}: is a wind-farm layout; run gridproof layout {source}")
    try:
        spec = ScenarioSpec.model_validate(with_changes(keys, changes or {}))
    except ValidationError as error:
        raise InputError(*explain(error, str(path or "scenario"), ScenarioSpec)) from None
    found: dict[tuple[str, str, str], Any] = {}
    for group, tables in (("demand", spec.demand), ("components", spec.components)):
        for name, table in tables.items():
            for key, field in type(table).model_fields.items():
                if "SeriesTable" in str(field.annotation):
                    value = getattr(table, key)
                    if value is None:
                        continue
                    if isinstance(value, SeriesTable) and value.values is not None:
                        value = np.array(value.values) * value.scale
                    if isinstance(value, SeriesTable):
                        file = read_table((path.parent if path else Path()) / value.file)
                        value = file.numbers(value.column or file.header[-1]) * value.scale
                    found[group, name, key] = np.asarray(value, dtype=float)
    lengths = {values.size for values in found.values() if values.ndim} or {1}
    if len(lengths) > 1:
        raise InputError(f"{path or 'scenario'}: series have different lengths: {sorted(lengths)}")
    steps = lengths.pop()
    arrays = {key: np.broadcast_to(values, steps).copy() for key, values in found.items()}
    for name, part in spec.components.items():
        if isinstance(part, Wind):
            table = np.array(part.curve.points) if part.curve.points else None
            speed = hub_speed(part, arrays["components", name, "speed"])
            arrays["components", name, "profile"] = wind_output(part, speed, table)
        if isinstance(part, Pv):
            light, air = arrays["components", name, "irradiance"], arrays.get(("components", name, "temperature"))
            arrays["components", name, "profile"] = pv_output(part, light, air)
    return Scenario(spec, steps, spec.time.step_hours or 1.0, arrays, path=path)
