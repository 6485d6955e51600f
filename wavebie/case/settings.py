"""Changes to a case from outside its file: `--set KEY=VALUE`."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from wavebie.case import limits
from wavebie.case.files.text import tidy
from wavebie.case.files.yaml_reader import parse_yaml
from wavebie.case.reporting import CaseReading, Invalid, Place, quoted
from wavebie.case.tree import Items, YamlMapping, fold, from_python, refuse_depth

Settings = Sequence[str] | Mapping[str, Any]

_OPTION = "--set"
_INDEX = re.compile("[0-9]{1,9}")
# What a bare word stands for, as in `curve: kite` and `boundary: soft`.
_SHORTHAND = {"curve": "shape", "curves": "shape", "boundary": "type", "ground": "boundary"}
# These hold one mapping or a list of them, so a list of one needs no index.
_ONE_OR_MANY = ("curve", "curves", "sources")


def apply_settings(tree: YamlMapping, settings: Settings, reading: CaseReading) -> YamlMapping:
    """The case with the settings made, in order. The tree that was given is left as it is."""
    for entry in [settings] if isinstance(settings, str) else settings:
        with suppress(Invalid):
            if isinstance(settings, Mapping):
                place = Place(reading, _OPTION, key=str(entry))
                value = from_python(settings[entry], place)
            else:
                place, value = _parse(entry, reading)
            tree = _apply(tree, _path(place), value, place)
    return tree


def _parse(setting: str, reading: CaseReading) -> tuple[Place, Any]:
    key, equals, text = (part.strip() for part in tidy(setting).partition("="))
    if not (key and equals and text):
        Place(reading, _OPTION).fail(
            f"{quoted(setting)} is not a setting; write KEY=VALUE, or KEY=null to remove a key"
        )
    place = Place(reading, _OPTION, key=key)
    if fold(key).rpartition(".")[2] in ("title", "name") and text[0] not in "'\"":
        return place, None if text == "null" else text  # free text may have ': ' and ' #'
    if text.startswith("#"):
        place.fail(f"{quoted(text)} is only a comment; give a value")
    return place, parse_yaml(text, place, numbered=False)


def _path(place: Place) -> list[str]:
    path = [fold(part) for part in re.sub(r"\[([0-9]+)\]", r".\1", place.key).split(".")]
    if not all(path):
        place.fail("a part of the key is empty; write it as in sources.0.signal.frequency")
    if len(path) > limits.NESTING:
        refuse_depth(place)
    return path


def _apply(tree: YamlMapping, path: list[str], value: Any, place: Place) -> YamlMapping:
    if path[0] in ("curve", "curves"):
        other = "curves" if path[0] == "curve" else "curve"
        if tree.get(path[0]) is None and tree.get(other) is not None:
            if len(path) > 1:
                path = [other, *path[1:]]
            else:
                tree = _with(tree, other, None)
    if path == ["m"]:
        tree = _without_own_nodes(tree)
    return _set(tree, "", path, value, place)


def _without_own_nodes(tree: YamlMapping) -> YamlMapping:
    def stripped(curve: Any) -> Any:
        return _with(curve, "m", None) if isinstance(curve, dict) else curve

    tree = _copy(tree)
    for key in ("curve", "curves", "ground"):
        if isinstance(tree.get(key), list):
            tree[key] = _copy(tree[key])
            tree[key][:] = map(stripped, tree[key])
        elif key in tree:
            tree[key] = stripped(tree[key])
    return tree


def _copy(node: Any) -> Any:
    """One level of a tree, to be changed without touching the aliases that share it."""
    copy: YamlMapping | Items = YamlMapping(node) if isinstance(node, dict) else Items(node)
    copy.origins = dict(getattr(node, "origins", {}))
    return copy


def _with(node: Any, key: str | int, value: Any) -> Any:
    copy = _copy(node)
    copy[key], copy.origins[key] = value, _OPTION
    return copy


def _set(node: Any, name: str, path: list[str], value: Any, place: Place) -> Any:
    """`node`, which stands under the key `name`, with `value` put at `path`."""
    if _INDEX.fullmatch(path[0]) and name != "edges":
        return _set_entry(node, name, path, value, place)
    if isinstance(node, list) and name in _ONE_OR_MANY and node:
        if len(node) > 1:
            place.fail(f"there are {len(node)}; say which, as in {name}.0.{'.'.join(path)}")
        return _set_entry(node, name, ["0", *path], value, place)
    if isinstance(node, str) and name in _SHORTHAND:
        node = YamlMapping({_SHORTHAND[name]: node})
    if not isinstance(node, dict):
        if value is None:
            return node
        node = (
            YamlMapping()
        )  # another form of the value gives way, as a list of times does to time.end
    key = path[0]
    if len(path) == 1:
        return _with(node, key, value)  # None stays, so that a misspelled key is still reported
    changed = _copy(node)
    changed[key] = _set(
        node.get(key), "boundary" if name == "edges" else key, path[1:], value, place
    )
    changed.origins.setdefault(key, _OPTION)
    return changed


def _set_entry(node: Any, name: str, path: list[str], value: Any, place: Place) -> Any:
    if not isinstance(node, list):
        if name not in (*_ONE_OR_MANY, "receivers"):
            place.fail(f"{name or 'the case'} is not a list here; set it as a whole")
        node = [] if node is None else [node]
    index, entries = int(path[0]), _copy(node)
    if index > len(node) or (index == len(node) and value is None):
        place.fail(f"there is no entry {index}; the list has {len(node)}, counted from 0")
    if index == len(node):
        entries.append(None)
        entries.origins[index] = _OPTION
    if len(path) > 1:
        entries[index] = _set(entries[index], name, path[1:], value, place)
    elif value is not None:
        entries[index], entries.origins[index] = value, _OPTION
    else:
        del entries[index]
        origins = entries.origins.items()
        entries.origins = {n - (n > index): origin for n, origin in origins if n != index}
    return entries
