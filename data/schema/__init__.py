"""The keys of a scenario file, as frozen pydantic models."""
