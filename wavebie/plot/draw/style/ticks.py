"""Short tick labels in any units: the offset and the power of ten go in the axis label."""

from __future__ import annotations

import math
from dataclasses import dataclass

from matplotlib.axis import Axis
from matplotlib.ticker import FixedLocator, Formatter, MaxNLocator

_INCHES_PER_TICK = {"x": 0.5, "y": 0.36}


@dataclass(frozen=True)
class Ruler:
    """A value is shown as `(value - offset) / 10^power`."""

    offset: float
    power: int

    @classmethod
    def over(cls, low: float, high: float, span: float | None = None) -> Ruler:
        """For values from `low` to `high`. Axes that are given one `span` share their power."""
        span = span or high - low or abs(high) or 1.0
        decade, far = math.floor(math.log10(span)), min(abs(low), abs(high)) / span
        step = 10.0 ** (decade + 1)
        offset = round(step * math.floor(low / step), -decade - 1) if far > 300 else 0.0
        is_plain = -2 < decade < 4 or (decade == -2 and high - offset > 0.2)
        return cls(offset, 0 if is_plain else 3 * ((decade + 1) // 3))

    def formatter(self) -> Formatter:
        return _Ticks(self)

    def shown(self, value: float) -> float:
        return round((value - self.offset) / 10.0**self.power, 6) + 0.0

    def label(self, symbol: str, words: str = "") -> str:
        """The axis label for a quantity whose `symbol` is mathtext."""
        if self.offset:
            symbol += f" {'-' if self.offset > 0 else '+'} {_mathtext(abs(self.offset), 15)}"
        if self.power:
            symbol = (f"({symbol})" if self.offset else symbol) + rf"\ /\ 10^{{{self.power}}}"
        return f"{words} ${symbol}$".lstrip()

    def mark(self, axis: Axis, inches: float) -> None:
        """Put as many ticks on an axis as its length has room for."""
        room = inches / _INCHES_PER_TICK[getattr(axis, "axis_name", "x")]
        locator = MaxNLocator(max(1, min(9, round(room))), steps=[1, 2, 5, 10])
        axis.set_major_locator(locator)
        if room < 1.8:
            low, high = axis.get_view_interval()
            ticks = locator.tick_values(low, high)
            axis.set_major_locator(
                FixedLocator([min(ticks, key=lambda t: abs(2 * t - low - high))])
            )
        axis.set_major_formatter(self.formatter())


class _Ticks(Formatter):
    """A ruler's numbers, all with the same decimals."""

    def __init__(self, ruler: Ruler) -> None:
        self._ruler = ruler

    def format_ticks(self, values: list[float]) -> list[str]:
        shown = [self._ruler.shown(value) for value in values]
        decimals = next(n for n in range(7) if all(abs(round(v, n) - v) < 2e-6 for v in shown))
        return [self.fix_minus(f"{round(value, decimals) + 0.0:.{decimals}f}") for value in shown]

    def __call__(self, x: float, pos: int | None = None) -> str:
        """For the pointer in a window, which gives the value itself."""
        return f"{x:.10g}"


def label_axis(axis: Axis, inches: float, symbol: str, words: str = "") -> None:
    """Ticks and a label for an axis whose limits are set."""
    ruler = Ruler.over(*map(float, sorted(axis.get_view_interval())))
    ruler.mark(axis, inches)
    axis.set_label_text(ruler.label(symbol, words))


def label_whole_numbers(axis: Axis, label: str) -> None:
    """For an axis that counts, as of receivers or orders."""
    axis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axis.set_label_text(label)


def time_captions(times: list[float]) -> list[str]:
    """`t = ...` for each time, with one power of ten and enough digits to tell them apart."""
    largest = max(map(abs, times))
    power = Ruler.over(0, largest).power
    values = [time / 10.0**power for time in times]
    decimals = max(0, 2 - math.floor(math.log10(largest / 10.0**power or 1)))
    while decimals < 12 and len({round(value, decimals) for value in values}) < len(set(values)):
        decimals += 1
    # Times that were typed are shown in full, if that takes few more digits.
    exact = (n for n in range(decimals + 3) if all(math.isclose(round(v, n), v) for v in values))
    decimals = next(exact, decimals)
    factor = rf" \times 10^{{{power}}}" if power else ""
    return [f"$t = {round(value, decimals) + 0.0:.{decimals}f}{factor}$" for value in values]


def _mathtext(value: float, digits: int) -> str:
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa
