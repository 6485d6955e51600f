"""Taking the constant terms out of a formula, so that what is left keeps its digits."""

from typing import NamedTuple

from wavebie.case.formulas.functions import BINARY


class Split(NamedTuple):
    """A constant, plus what some steps compute if there are any."""

    constant: float
    rest: tuple[float | str, ...]

    @property
    def whole(self) -> tuple[float | str, ...]:
        if not self.rest:
            return (self.constant,)
        return (*self.rest, self.constant, "+") if self.constant else self.rest


def call(name: str, u: Split) -> Split:
    return Split(0.0, (*u.whole, name))


def combine(name: str, u: Split, v: Split) -> Split:
    if name in ("+", "-"):
        rest = (*(u.rest or (0.0,)), *v.rest, name) if v.rest else u.rest
    elif name in ("*", "/") and u.rest and not v.rest and v.constant:
        rest = (*u.rest, v.constant, name)
    elif name == "*" and v.rest and not u.rest:
        rest = (*v.rest, u.constant, name)
    else:
        return Split(0.0, (*u.whole, *v.whole, name))
    return Split(float(BINARY[name](u.constant, v.constant)), rest)
