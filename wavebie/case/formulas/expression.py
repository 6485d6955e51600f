"""A parsed formula: its values, its derivatives, and bounds on it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

import numpy as np

from wavebie.arrays import Real
from wavebie.case.formulas import balls as ball_arithmetic
from wavebie.case.formulas import factors, offsets, taylor, terms
from wavebie.case.formulas.functions import BINARY, FUNCTIONS
from wavebie.enclosure import Ball, Partition, partition

Step = float | str
"""A number or variable to push on the stack, or an operator or function to apply to its top."""
Value = TypeVar("Value")

_FIRST_PANELS = 32


@dataclass(frozen=True)
class Formula:
    """Arithmetic in postfix order, so that a long sum needs no recursion."""

    text: str
    variables: frozenset[str]
    steps: tuple[Step, ...] = field(repr=False)

    def __call__(self, **values: Real | float) -> Real:
        """The values, broadcast over all arguments, used or not; NaN or inf where undefined."""
        arrays = {name: np.asarray(value, dtype=float) for name, value in values.items()}
        result = np.empty(np.broadcast_shapes(*(array.shape for array in arrays.values())))
        result[...] = self._run({name: [array] for name, array in arrays.items()})[0]
        return result

    def derivative(self, s: Real, order: int) -> Real:
        """The derivative of order 0 to 3 of a formula in `s`."""
        s = np.asarray(s, dtype=float)
        jet = self._run({"s": [s, *np.array([1.0, 0.0, 0.0])[:order]]})
        return np.full(s.shape, jet[order] if order < len(jet) else 0.0)

    def terms(self) -> list["Formula"]:
        """Formulas whose sum this is: its outer sums, with any factor of theirs multiplied in."""
        parts: terms.Terms = self._interpret(
            {name: [(name,)] for name in self.variables},
            lambda value: [(float(value),)],
            terms.call,
            terms.combine,
        )
        return [replace(self, steps=steps) for steps in parts]

    def factors(self, variable: str) -> tuple["Formula", "Formula"]:
        """Two whose product this is. The first has the outer factors that lack the variable."""
        leaves = {name: factors.Factors((name,), ()) for name in self.variables}
        split = self._interpret(
            leaves | {variable: factors.Factors((), (variable,))},
            lambda value: factors.Factors((float(value),), ()),
            factors.call,
            factors.combine,
        )
        first, second = (
            replace(self, steps=steps or (1.0,), variables=self.variables.intersection(steps))
            for steps in split
        )
        return first, second

    def delayed(self, delay: float) -> "Formula":
        """`f(t - delay)`, which is zero before `t = delay`."""
        since = ("t", float(delay), "-")
        shifted = [
            part
            for step in self.steps
            for part in ((*since, 0.0, "max") if step == "t" else (step,))
        ]
        steps = (*since, "step", *shifted, "*")
        return replace(self, steps=steps, variables=self.variables | {"t"})

    def without_constant(self) -> tuple[float, "Formula"]:
        """`(a, g)` with `a + g` this formula: `a` gathers the constant terms of its outer sums."""
        split = self._interpret(
            {name: offsets.Split(0.0, (name,)) for name in self.variables},
            lambda value: offsets.Split(float(value), ()),
            offsets.call,
            offsets.combine,
        )
        return split.constant, replace(self, steps=split.rest or (0.0,))

    def enclose(self, frozen: bool, **balls: Ball) -> Ball:
        """A ball that holds the values, broadcast over all arguments. See `enclosure.Enclose`."""
        return self._enclose(partial(ball_arithmetic.call, frozen=frozen), frozen, balls)

    def enclose_real(self, **balls: Ball) -> Ball:
        """The same for the real numbers in the balls, with no switch frozen."""
        return self._enclose(ball_arithmetic.call_real, False, balls)

    def _enclose(
        self, call: Callable[[str, Ball], Ball], frozen: bool, balls: Mapping[str, Ball]
    ) -> Ball:
        arrays = {name: Ball(*map(np.asarray, ball)) for name, ball in balls.items()}
        found = self._interpret(
            arrays,
            lambda value: Ball(value, np.float64(0), np.False_, np.True_, abs(value)),
            call,
            partial(ball_arithmetic.combine, frozen=frozen),
        )
        shape = np.broadcast_shapes(*(part.shape for ball in arrays.values() for part in ball))
        return Ball(*(np.broadcast_to(part, shape) for part in found))

    def partition(
        self, variable: str, start: float, stop: float, needed: float = np.inf, **others: Real
    ) -> Partition:
        """Panels in one variable that show every feature, at each entry of the `others`."""
        fixed = {name: Ball(values, constant=True) for name, values in others.items()}

        def enclose(centres: Real, radii: Real, frozen: bool) -> Ball:
            return self.enclose(
                frozen, **fixed, **{variable: Ball(centres[:, None], radii[:, None])}
            )

        return partition(enclose, np.linspace(start, stop, _FIRST_PANELS + 1), needed)

    def _run(self, jets: Mapping[str, taylor.Jet]) -> taylor.Jet:
        return self._interpret(jets, lambda value: [value], taylor.call, taylor.combine)

    def _interpret(
        self,
        variables: Mapping[str, Value],
        number: Callable[[np.float64], Value],
        call: Callable[[str, Value], Value],
        combine: Callable[[str, Value, Value], Value],
    ) -> Value:
        """Run the steps in some arithmetic."""
        stack: list[Value] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, float):
                    stack.append(number(np.float64(step)))
                elif step in BINARY:
                    right = stack.pop()
                    stack.append(combine(step, stack.pop(), right))
                elif step in FUNCTIONS:
                    stack.append(call(step, stack.pop()))
                else:
                    stack.append(variables[step])
        return stack[0]
