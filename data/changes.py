"""Scenario keys as plain Python values, and changes to them by dotted key."""

import os
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel


_NAMED_TABLES = ("components", "limits")


def plain(value: Any) -> Any:
    """The value as TOML would give it: dicts, lists and built-in scalars."""
    if isinstance(value, BaseModel):
        return value.model_dump(exclude_unset=True)
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [item if type(item) is float else plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _split(keys: Mapping[str, Any], dotted: str) -> list[str]:
    """The parts of a dotted key. The name of a component or a limit, and a limit's term, may hold dots."""
    parts = dotted.split(".")
    names = keys.get(parts[0])
    if parts[0] in _NAMED_TABLES and isinstance(names, dict):
        end = next((end for end in range(len(parts), 1, -1) if ".".join(parts[1:end]) in names), 2)
        parts[1:end] = [".".join(parts[1:end])] if len(parts) > 1 else []
        if parts[0] == "limits" and len(parts) > 3 and parts[2] == "terms":
            parts[3:] = [".".join(parts[3:])]
    return parts


def _set(table: Any, parts: list[str], value: Any) -> Any:
    """A copy of `table` with one value replaced. Only the tables on the way to it are copied."""
    if not parts:
        return value
    if isinstance(table, BaseModel):
        table = {key: getattr(table, key) for key in table.model_fields_set}
    copy = dict(table) if isinstance(table, dict) else {}
    copy[parts[0]] = _set(copy.get(parts[0]), parts[1:], value)
    if copy[parts[0]] is None:
        del copy[parts[0]]
    return copy


def with_changes(keys: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """The keys with each change made. Absent tables are created, and None removes a key."""
    for dotted, value in changes.items():
        keys = _set(keys, _split(keys, dotted), plain(value))
    return keys
