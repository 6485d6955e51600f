"""The ways into a `Case`: from a file, from a mapping, and from the text stored in a result."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from wavebie.case.assemble import assemble
from wavebie.case.files.text import decode, read_bytes, tidy
from wavebie.case.files.yaml_reader import parse_yaml
from wavebie.case.files.yaml_writer import dump_document
from wavebie.case.model import Case
from wavebie.case.reporting import CaseReading, Place, gathering, quoted
from wavebie.case.settings import Settings, apply_settings
from wavebie.case.stored import is_stored, migrated
from wavebie.case.tree import YamlMapping, from_python

__all__ = ["dump_document", "load_case", "load_case_text", "load_stored_case"]

_NO_FILE = "case"


def load_case(
    source: str | os.PathLike[str] | Mapping[str, Any],
    settings: Settings = (),
    *,
    driven: bool = True,
) -> Case:
    """Read and check a case file, or a mapping with the same keys.

    `settings` changes it first: `KEY=VALUE` strings as for `--set`, or a mapping from dotted keys
    to values. Paths are relative to the case file; in a mapping, to the working folder.
    Unless `driven`, the case needs no source, and is good only for `modes`.
    Raises `CaseError` with all the problems found, one a line.
    """
    reading = CaseReading(driven=driven)
    with gathering(reading):
        if isinstance(source, Mapping):
            place = Place(reading, _NO_FILE)
            return _from_tree(from_python(source, place), settings, place)
        path = Path(source)
        reading.folder, place = path.parent, Place(reading, str(path))
        text = decode(read_bytes(path, Place(reading, "")), place)
        return _from_tree(parse_yaml(text, place), settings, place, path)


def load_case_text(
    text: str, settings: Settings = (), folder: str | os.PathLike[str] | None = None
) -> Case:
    """As `load_case`, from YAML text. Paths are relative to `folder`, or the working folder."""
    reading = CaseReading(Path(folder or ""))
    with gathering(reading):
        place = Place(reading, _NO_FILE)
        return _from_tree(parse_yaml(tidy(text), place), settings, place)


def load_stored_case(text: str, settings: Settings = (), *, driven: bool = True) -> Case:
    """The case of a result, as it was meant when solved. Paths are from the working folder."""
    reading = CaseReading(driven=driven)
    with gathering(reading):
        place = Place(reading, _NO_FILE)
        return _from_tree(migrated(parse_yaml(tidy(text), place)), settings, place)


def _from_tree(tree: Any, settings: Settings, place: Place, path: Path | None = None) -> Case:
    if tree is None:
        place.fail("the case is empty; 'wavebie init' writes a case to start from")
    if not isinstance(tree, YamlMapping):
        place.fail(f"{quoted(tree)} is not a case; write lines of 'key: value', as in 'c: 343'")
    if is_stored(tree):
        tree = migrated(tree)
    return assemble(apply_settings(tree, settings, place.reading), place, path)
