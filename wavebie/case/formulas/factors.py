"""A formula as a product of what varies in time and what does not."""

from typing import NamedTuple

Steps = tuple[float | str, ...]


class Factors(NamedTuple):
    """Either is empty if it is 1."""

    steady: Steps
    varying: Steps


def _joined(u: Steps, v: Steps, name: str) -> Steps:
    if not v or (not u and name == "*"):
        return u or v
    return (*(u or (1.0,)), *v, name)


def _whole(u: Factors) -> Steps:
    return _joined(*u, "*")


def call(name: str, u: Factors) -> Factors:
    steps = (*_whole(u), name)
    return Factors((), steps) if u.varying else Factors(steps, ())


def combine(name: str, u: Factors, v: Factors) -> Factors:
    if name in ("*", "/"):
        return Factors(_joined(u.steady, v.steady, name), _joined(u.varying, v.varying, name))
    steps = (*_whole(u), *_whole(v), name)
    return Factors((), steps) if u.varying or v.varying else Factors(steps, ())
