"""Short `repr`s for objects that hold large arrays and long texts, and HTML for notebooks."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any, ClassVar

_LONGEST = 60  # characters of a text
_MOST_ITEMS = 2


def brief(value: object) -> str:
    """An array by its type and shape, a long text cut short, and a long list by its length."""
    if shape := getattr(value, "shape", None):
        return f"<{getattr(value, 'dtype', 'array')} {shape}>"
    if isinstance(value, str):
        return repr(value if len(value) <= _LONGEST else f"{value[: _LONGEST - 1]}…")
    if isinstance(value, tuple) and len(value) > _MOST_ITEMS:
        return f"<{len(value)} items>"
    if isinstance(value, tuple):
        return f"({', '.join(map(brief, value))}{',' * (len(value) == 1)})"
    return repr(value)


class ShortRepr:
    """For a dataclass with `repr=False`: each field in brief, but for those that are None."""

    def __repr__(self: Any) -> str:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        listed = (f"{name}={brief(value)}" for name, value in values.items() if value is not None)
        return f"{type(self).__name__}({', '.join(listed)})"


class NotebookCard:
    """For an object that a notebook shows with a figure."""

    render: ClassVar[Callable[[Any], str]]
    """Set by `wavebie/__init__.py`, so that a subclass need not import the code that draws."""

    def _repr_html_(self) -> str:
        return NotebookCard.render(self)


def counted(count: int, noun: str) -> str:
    """As in `1 curve` and `3 curves`."""
    return f"{count} {noun}{'s' * (count != 1)}"
