"""Lengths of time as people give and read them."""

from numbers import Real

from wavebie.errors import InputError


def check_time_limit(seconds: float | None) -> None:
    """None is no limit."""
    if seconds is not None and not (isinstance(seconds, Real) and seconds > 0):
        raise InputError(f"the time limit must be a positive number of seconds, not {seconds!r}")


def duration(seconds: float) -> str:
    """To two digits, in a unit that suits."""
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 1.5 * size:
            return f"{float(f'{seconds / size:.2g}'):g} {unit}"
    return f"{seconds:.2g} s"
