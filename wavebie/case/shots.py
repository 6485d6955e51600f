"""Sources that fire one at a time."""

from collections.abc import Mapping
from typing import Any

from wavebie.case.grammar.records import Fields
from wavebie.case.keys.sources import source_count
from wavebie.case.walls import Stated


def check_shots(fields: Fields, stated: list[Stated]) -> None:
    """Report whatever would drive a wave in every shot. The default leaves no key behind."""
    if fields.get("shots") != "each":
        fields.pop("shots", None)
    elif "initial" in fields:
        fields.at("shots").report(
            "only 'sources' can fire alone, and the case has 'initial' data; remove that or 'shots'"
        )
    elif any(wall.condition.data for wall in stated):
        fields.at("shots").report(
            "only 'sources' can fire alone, and a boundary has 'data'; remove that or 'shots', and "
            "solve a case for each driven wall"
        )


def shot_document(document: Mapping[str, Any], index: int) -> dict[str, Any]:
    """The canonical case in which only the source with this number is left."""
    for entry in document["sources"]:
        if index < source_count(entry):
            source = dict(entry)
            if "positions" in source:
                source = {"type": "point", "position": source.pop("positions")[index], **source}
            rest = {key: value for key, value in document.items() if key != "shots"}
            return {**rest, "sources": [source]}
        index -= source_count(entry)
    raise IndexError("the case has fewer sources")
