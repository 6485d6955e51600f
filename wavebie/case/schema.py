"""The JSON Schema of a case file, for editors."""

from typing import Any

from wavebie.case.keys.top import CASE


def json_schema() -> dict[str, Any]:
    """The schema (draft 2020-12), made from the declarations that validate a case.

    It knows the usual spelling of keys and choices only, and cannot check formulas.
    """
    definitions: dict[str, Any] = {}
    schema = CASE.schema(definitions)
    schema["properties"]["κ"] = schema["properties"]["kappa"]
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "wavebie case",
        **schema,
        "not": {"required": ["curve", "curves"]},
        "$defs": definitions,
    }
