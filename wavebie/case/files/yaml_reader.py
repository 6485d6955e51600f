"""From YAML text to a tree. It works on PyYAML's events, so limits hold before anything grows."""

import re
from itertools import islice
from typing import Any, NoReturn

import yaml

from wavebie.case import limits
from wavebie.case.formulas.tokens import UNSIGNED
from wavebie.case.reporting import Invalid, Place, quoted
from wavebie.case.tree import Items, YamlMapping, fold, refuse_depth, refuse_size

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("null", "Null", "NULL", "~")
_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")
}
_FORBIDDEN = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_DASHED_NUMBERS = re.compile(rf"-?{UNSIGNED}(?: - -?{UNSIGNED})+")
_WHOLE = re.compile(r"[-+−]?[0-9]+")
_DECIMALS = re.compile(r"[0-9]+(?:[eE][-+]?[0-9]+)?")
_TAB_INDENT = re.compile(r"^ *\t[ \t]*[^\s#]", re.MULTILINE)
_ADVICE = {
    "mapping values": "check the indentation, and put quotes round text that has ': '",
    "expected ':'": "write 'key: value', with a space after the colon",
    "expected ','": "close the bracket, or add the missing comma",
    "quoted scalar": "close the quotes; for a path with \\ use single ones",
    "any token": "put quotes round text that starts with a sign such as @, ` or %",
}


def parse_yaml(text: str, place: Place, numbered: bool = True) -> Any:
    """The tree of the one document in the text; None if there is none.

    Text that is not `numbered` has no lines worth naming, as in a command-line option.
    """
    builder = _Builder(place, numbered)
    if found := _FORBIDDEN.search(text):
        builder.at(text.count("\n", 0, found.start())).fail(
            f"the control character {quoted(found[0])} is not allowed; delete it"
        )
    builder.events = _LOADER(text)
    try:
        return builder.document()
    except yaml.MarkedYAMLError as error:
        builder.refuse_syntax(error, text)
    finally:
        builder.events.dispose()


class _Builder:
    def __init__(self, place: Place, numbered: bool) -> None:
        self.place, self.numbered = place, numbered
        self.events: Any = None
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.keys: list[str] = [place.key] if place.key else []
        self.count = self.aliased = 0

    def at(self, line: int) -> Place:
        """The current key, on a line counted from 0."""
        place, number = self.place, line + 1 if self.numbered else None
        return Place(place.reading, place.file, number, ".".join(self.keys))

    def document(self) -> Any:
        found = None
        while not isinstance(event := self.events.get_event(), yaml.StreamEndEvent):
            line = event.start_mark.line
            # A '---' with nothing after it comes as an empty scalar.
            is_empty = isinstance(event, yaml.ScalarEvent) and not (event.value or event.style)
            if isinstance(event, yaml.NodeEvent) and not is_empty:
                if found is not None:
                    self.at(line).fail("a second document starts here; remove the '---' above it")
                found = self.value(event, 0)
        return found

    def value(self, event: Any, depth: int) -> Any:
        line, before = event.start_mark.line, self.count
        if isinstance(event, yaml.AliasEvent):
            return self.alias(str(event.anchor), line)
        self.count += 1
        if self.count > limits.VALUES:
            refuse_size(self.at(line))
        if event.tag not in _TAGS:
            self.at(line).report(f"the tag {quoted(event.tag)} is not supported; remove it")
        if isinstance(event, yaml.ScalarEvent):
            value = self.scalar(event)
        elif depth >= limits.NESTING:
            self.keys.clear()
            refuse_depth(self.at(line))
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.items(event, depth + 1)
        else:
            value = self.block(depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = value, self.count - before
        return value

    def alias(self, name: str, line: int) -> Any:
        if name not in self.anchors:
            self.at(line).fail(
                f"the alias {quoted('*' + name)} has no complete anchor before it; define one "
                "with &, or put quotes round the text"
            )
        value, size = self.anchors[name]
        self.count += size
        self.aliased += size
        if self.aliased > limits.ALIAS_VALUES:
            self.at(line).fail(
                f"aliases expand past the limit of {limits.ALIAS_VALUES:,} values; nest fewer"
            )
        return value

    def scalar(self, event: Any) -> Any:
        if event.style:
            return event.value
        # YAML joins such lines into one text, which would then be worked out as a difference.
        if event.end_mark.line > event.start_mark.line and _DASHED_NUMBERS.fullmatch(event.value):
            self.at(event.end_mark.line).report("the list's dashes are not in line; align them")
        return None if event.value in _NULLS else event.value

    def items(self, start: Any, depth: int) -> Items:
        items, split, spaced = Items(), "", False
        previous: Any = None
        while not isinstance(event := self.events.get_event(), yaml.SequenceEndEvent):
            line = event.start_mark.line
            if self.numbered and line != start.start_mark.line:
                items.origins[len(items)] = line + 1
            if len(items) == limits.SAMPLES:
                self.at(start.start_mark.line).fail(
                    f"the list is longer than the limit of {limits.SAMPLES:,} entries; thin it out"
                )
            items.append(self.value(event, depth))
            if previous and start.flow_style and line == previous.end_mark.line:
                if event.start_mark.column > previous.end_mark.column + 1:
                    spaced = True
                elif _is_split_number(*items[-2:]):
                    split = f"{items[-2]},{items[-1]}"
            previous = event if isinstance(event, yaml.ScalarEvent) else None
        if split and spaced:
            self.at(start.start_mark.line).report(
                f"{quoted(split)} may be one number or two; write decimals with a point, or put "
                "a space after every comma"
            )
        return items

    def block(self, depth: int) -> YamlMapping:
        block, merged = YamlMapping(), []
        lines: dict[str, int] = {}
        while not isinstance(event := self.events.get_event(), yaml.MappingEndEvent):
            line, name = event.start_mark.line, self.value(event, depth)
            if not isinstance(name, str):
                self.at(line).fail(f"{quoted(name)} cannot be a key; look for a stray bracket")
            key = fold(name)
            self.keys.append(name[:40])
            value = self.value(self.events.get_event(), depth)
            if key == "<<":
                merged += value if isinstance(value, list) else [value]
                if not all(isinstance(each, YamlMapping) for each in merged):
                    self.at(line).fail("only mappings can be merged; write <<: *anchor")
            elif key in block:
                self.at(line).report(f"the key is repeated, after line {lines[key]}; keep one")
            else:
                block[key], lines[key] = value, line + 1
            self.keys.pop()
        if self.numbered:
            block.origins.update(lines)
        for other in merged:
            for key in [key for key in other if key not in block]:
                block[key] = other[key]
                block.origins[key] = other.origins.get(key, 0)
        return block

    def refuse_syntax(self, error: yaml.MarkedYAMLError, text: str) -> NoReturn:
        self.keys = [self.place.key] if self.place.key else []
        line = error.problem_mark.line if error.problem_mark else 0
        tabbed = [text.count("\n", 0, m.start()) for m in islice(_TAB_INDENT.finditer(text), 10)]
        if tabbed and tabbed[0] <= line:
            for each in tabbed:
                self.at(each).report("the line is indented with a tab; use spaces")
            raise Invalid
        problem = " ".join(filter(None, (error.problem, error.context)))
        if "nesting depth" in problem:  # libyaml reads ahead, and has a limit of its own
            refuse_depth(self.at(line))
        if error.context_mark and "simple key" in problem:
            line = error.context_mark.line
        elif error.context_mark and error.context_mark.line != line:
            problem += f" that starts on line {error.context_mark.line + 1}"
        advice = (cure for sign, cure in _ADVICE.items() if sign in problem)
        self.at(line).fail(f"not valid YAML: {problem}; {next(advice, 'check the indentation')}")


def _is_split_number(left: Any, right: Any) -> bool:
    """Whether two entries with only a comma between them read as one number, as in `0,5`."""
    texts = isinstance(left, str) and isinstance(right, str)
    return bool(texts and _WHOLE.fullmatch(left) and _DECIMALS.fullmatch(right))
