"""Mappings with declared keys."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from wavebie.case.grammar.kind import Kind, Schema, any_of, refuse
from wavebie.case.grammar.scalars import Choice
from wavebie.case.reporting import Invalid, Place, closest, listed
from wavebie.case.tree import YamlMapping, fold


@dataclass(frozen=True)
class Key:
    """A key's kind and meaning. One that has no value and no default is left out."""

    kind: Kind
    meaning: str
    required: bool = False
    default: Any = None
    for_tones: str | None = None
    """For a key that has no meaning for steady tones, what to do instead."""
    only_tones: bool = False
    replaces: str | None = None
    """A required key, which this one may be given in place of."""

    def objection(self, steady: bool) -> str | None:
        """Why a case of steady tones, or one in time, cannot have this key."""
        if steady and self.for_tones:
            return f"this key has no meaning for steady tones ('harmonic'); {self.for_tones}"
        if self.only_tones and not steady:
            return "this key is for steady tones; give 'harmonic' in place of 'time', or remove it"
        return None


def required(kind: Kind, meaning: str) -> Key:
    """A key that must be given."""
    return Key(kind, meaning, required=True)


class Fields(dict[str, Any]):
    """The valid values of a record, by their declared names."""

    def __init__(self, source: Mapping[str, Any], place: Place) -> None:
        super().__init__()
        self.source, self.place = source, place
        self.broken: set[str] = set()
        """Keys that were bad, missing, unknown or probably misspelled."""

    def at(self, name: str) -> Place:
        """The place of one key."""
        return self.place.child(self.source, fold(name), name)


@dataclass(frozen=True)
class Record(Kind):
    """A mapping. Among other forms, it is the one meant if it has any of its `marks` as a key."""

    keys: Mapping[str, Key]
    marks: tuple[str, ...] = ()
    elsewhere: Mapping[str, str] = field(default_factory=dict)
    """For a key that only other choices take, which those are."""
    meant: Mapping[str, str] = field(default_factory=dict)
    """For a word that is no key, the key that it stands for, however it is spelled."""

    @cached_property
    def _names(self) -> dict[str, str]:
        return {fold(name): name for name in self.keys}

    def fits(self, value: Any) -> bool:
        if not isinstance(value, dict):
            return False
        return not self.marks or any(value.get(mark) is not None for mark in self.marks)

    def read(self, value: Any, place: Place) -> Fields:
        fields = self.read_valid(value, place)
        if fields.broken:
            raise Invalid
        return fields

    def read_valid(self, value: Any, place: Place) -> Fields:
        """The keys that are valid, with the problems of the others on record."""
        if not isinstance(value, dict):
            refuse(
                value, place, f"a mapping with keys such as {listed(list(self.keys)[:4], 'and')}"
            )
        fields = Fields(value, place)
        for word in value:
            if word not in self._names and (word not in self.elsewhere or value[word] is not None):
                guess = None if word in self.elsewhere else closest(word, self.keys)
                guess = self.meant.get(word, guess)
                fields.broken |= {word, guess or word}
                place.child(value, word, word[:40]).report(self._unknown(word, guess))
        replaced = {
            other: name
            for name, key in self.keys.items()
            if (other := key.replaces) and value.get(fold(name)) is not None
        }
        for folded, name in self._names.items():
            key = self.keys[name]
            given = key.default if value.get(folded) is None else value[folded]
            if objection := key.objection(place.reading.steady):
                if value.get(folded) is not None:
                    fields.broken.add(name)
                    fields.at(name).report(objection)
            elif name in replaced:
                if given is not None:
                    fields.broken.add(name)
                    fields.at(name).report(f"'{replaced[name]}' is given too; keep one of the two")
            elif given is not None:
                try:
                    fields[name] = key.kind.read(given, fields.at(name))
                except Invalid:
                    fields.broken.add(name)
            elif key.required and name not in fields.broken:
                fields.broken.add(name)
                place.report(f"the key '{name}' is missing; add it ({key.meaning})")
        return fields

    def _unknown(self, word: str, guess: str | None) -> str:
        if word in self.elsewhere:
            return f"this key goes with {self.elsewhere[word]}; remove it, or choose that"
        if ")" in word:
            return "a comma splits a formula here; put quotes round the formula"
        if word[:1].isdigit():
            return "a comma splits a number here; write decimals with a point, as in 0.5"
        if ":" in word or "=" in word:
            return "unknown key; write 'key: value', with a space after the colon"
        if guess:
            return f"unknown key; did you mean '{guess}'?"
        return f"unknown key; the keys here are {listed(self.keys, 'and')}"

    def schema(self, definitions: Schema) -> Schema:
        properties = {
            name: {"description": key.meaning, **key.kind.schema(definitions)}
            | ({} if key.default is None else {"default": key.default})
            for name, key in self.keys.items()
        }
        needed = [name for name, key in self.keys.items() if key.required and not key.for_tones]
        pairs = {key.replaces: name for name, key in self.keys.items() if key.replaces}
        choices = [{"oneOf": [{"required": [name]} for name in pair]} for pair in pairs.items()]
        return {
            "type": "object",
            "properties": properties,
            "required": [name for name in needed if name not in pairs],
            **({"allOf": choices} if choices else {}),
            "additionalProperties": False,
        }


@dataclass(frozen=True)
class Variant:
    """One choice of a `Tagged`: its own keys, and how to make its object from their values."""

    keys: Mapping[str, Key]
    build: Callable[..., Any]


@dataclass(frozen=True)
class Tagged(Kind):
    """A mapping whose keys depend on one of them, the `tag`. A bare word is short for the tag."""

    tag: str
    variants: Mapping[str, Variant]
    common: Mapping[str, Key] = field(default_factory=dict)
    synonyms: Mapping[str, str] = field(default_factory=dict)
    default: str | None = None
    name: str | None = None
    """For a kind that is used in many places, its name in the schema."""
    otherwise: str = ""
    """What to do if none of the variants will do."""

    @cached_property
    def _records(self) -> dict[str, Record]:
        records, variants = {}, self.variants.items()
        owners = {
            key: f"{self.tag}: {listed(name for name, each in variants if key in each.keys)}"
            for _, variant in variants
            for key in variant.keys
        }
        for name, variant in variants:
            synonyms = {word: name for word, meant in self.synonyms.items() if meant == name}
            default = name if name == self.default else None
            tag = Key(Choice((name,), synonyms), f"which {self.tag}", not default, default)
            records[name] = Record({self.tag: tag, **variant.keys, **self.common}, (), owners)
        return records

    def fits(self, value: Any) -> bool:
        if isinstance(value, dict):
            return value.get(self.tag) is not None
        return isinstance(value, str) and fold(value) in self.variants

    def read(self, value: Any, place: Place) -> Fields:
        choice = Choice(tuple(self.variants), self.synonyms, self.otherwise)
        if isinstance(value, str):
            value = YamlMapping({self.tag: choice.read(value, place)})
        if not isinstance(value, dict):
            refuse(value, place, f"a mapping whose {self.tag} is {listed(self.variants)}")
        name = self.default if value.get(self.tag) is None else value[self.tag]
        if name is None:
            typed = closest(self.tag, value)
            advice = f"is '{typed}' meant for it?" if typed else f"give {listed(self.variants)}"
            if any(str(key).startswith((f"{self.tag}:", f"{self.tag}=")) for key in value):
                advice = "write 'key: value', with a space after the colon"
            place.fail(f"the key '{self.tag}' is missing; {advice}")
        return self._records[choice.read(name, place.child(value, self.tag))].read(value, place)

    def build(self, fields: Fields, *context: Any) -> Any:
        """The object that valid fields describe."""
        return self.variants[fields[self.tag]].build(fields, *context)

    def schema(self, definitions: Schema) -> Schema:
        forms = [record.schema(definitions) for record in self._records.values()]
        bare = [
            word
            for form in forms
            if set(form["required"]) <= {self.tag} and "allOf" not in form
            for word in form["properties"][self.tag]["enum"]
        ]
        return any_of(forms + [{"enum": bare}] * bool(bare), self.name, definitions)
