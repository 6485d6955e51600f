"""Solving at more and more frequencies, until a rational function through them gives the rest.

What is fitted is the field at some points. The unknowns would take far more samples, since they
also have a pole at each resonance of a solid body's inside.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Complex, Real, column_norms
from wavebie.fields.band import Circle
from wavebie.linear.rational import Rational
from wavebie.planning.tones import heuristics as tones
from wavebie.solver.tones.solves import GridSolver
from wavebie.synthesis.sampling import Sampling, Sweep

_MIXTURES = 12  # Number of random combinations that are fitted for each kind of field.
_GROWTH = 0.3  # A round adds at most about this fraction to the number of samples.
_STALLED_ROUNDS = 3  # The fit has reached noise if its error does not halve in this many rounds.
_LOUD = 0.1  # A pole matters at a tone if it contributes this fraction of the typical field there.
# The tone nearest to such a pole is solved for if every sample is this many times further off.
_NEARER = 3.0
# Relative error to which the test sources' field is fitted, so as to miss no resonance.
_TESTED = 1e-4
_SURVEYED = 2e-3  # A fit within this relative error between its samples shows all resonances.


class FitPoints(NamedTuple):
    """Where the field is fitted. Those by the walls show every resonance, and give the fit enough
    equations however few the outputs are."""

    outputs: Complex
    by_walls: Complex
    circle: Circle


class Sweeper:
    """The `samples` of one grid, their `solutions`, and the `fit` through them."""

    def __init__(self, solver: GridSolver, fit_points: FitPoints, first: Real) -> None:
        self.solver, self._fit_points, self._first = solver, fit_points, first
        self.samples: Real = np.empty(0)
        self.solutions: Complex
        self.fit: Rational
        self._fields: list[Complex] = []

    def cover(self, wanted: Real, anywhere: bool) -> None:
        """Add samples where the fit is worst, among the `wanted` tones or else `anywhere`."""
        task, engine = self.solver.task, self.solver.engine
        solve, history = None, list[float]()
        new = self._next(wanted, anywhere, False) if len(self.samples) else np.unique(self._first)
        while len(new):
            solve = solve or self.solver.opened()
            self._add(new, solve)
            history.append(float(np.median(self._errors(self._between(), self._weighted))))
            # The check goes first, and must leave the solve about as much time as it took.
            late = engine.seconds_left < self.solver.checking * task.seconds / 2
            if late:
                return
            new = self._next(wanted, anywhere, _has_reached_noise(history))

    def add(self, frequencies: Real) -> None:
        if len(new := np.setdiff1d(frequencies, self.samples)):
            self._add(new, self.solver.opened())

    @property
    def is_complete(self) -> bool:
        """Whether the fit holds between the samples too, and so has every resonance."""
        errors = self._errors(self._between(), self._fitted)
        return bool(not self.fit.weights.all() and errors.max() < _SURVEYED)

    def tested_norms(self, frequencies: Real) -> Real:
        """Of the field of the test sources; 0 if there are none."""
        tested = self._fields[-1][..., 0] @ self.fit.matrix(frequencies)
        return np.linalg.norm(tested, axis=0)

    def _add(self, new: Real, solve: Callable[[Complex], Complex]) -> None:
        s = Sampling(tuple(new)).points(self.solver.checking)
        solutions = solve(s)
        with np.errstate(all="ignore"):
            fields = self._fields_at(s, solutions)
        if len(self.samples):
            solutions = np.concatenate([self.solutions, solutions])
            fields = [
                np.concatenate(both, axis=1) for both in zip(self._fields, fields, strict=True)
            ]
        order = np.argsort(samples := np.append(self.samples, new))
        self.samples, self.solutions = samples[order], solutions[order]
        self._fields = [each[:, order] for each in fields]
        self._fitted = np.vstack([_mixed(each) for each in self._fields])
        self.fit = Rational.fit(self.samples, self._weighted, 1 + self.solver.checking)

    def _fields_at(self, s: Complex, solutions: Complex) -> list[Complex]:
        """Without their lags, `(points, samples, shots)`: the fields at the outputs and by the
        walls, and that of the test sources."""
        solver, (outputs, by_walls, circle) = self.solver, self._fit_points
        problem, points = solver.grid.problem, np.append(outputs, by_walls)
        # The trapezoid rule is as smooth in `s` as a better one, and much quicker.
        own = np.atleast_3d(solver.expansion(s, solutions).field(points, plain_depth=0.0))
        lags = np.array([circle.lags(shot, points) for shot in problem.shots]).T
        own = own * np.exp(lags[:, None] * s[:, None])
        tested = np.zeros((0, len(s)), complex)
        if len(solver.test_points):
            tested = solver.tested(s, solutions).field(solver.test_points, plain_depth=0.0)
            tested = tested * np.exp(s * circle.radius / problem.c)
        return [own[: len(outputs)], own[len(outputs) :], tested[..., None]]

    @property
    def _weighted(self) -> Complex:
        """The response to the test sources is needed only to `_TESTED`."""
        weights = np.ones(len(self._fitted))
        weights[-_MIXTURES:] = min(self.solver.task.misfit / _TESTED, 1.0)
        return weights[:, None] * self._fitted

    def _errors(self, at: Real, fitted: Complex) -> Real:
        """Relative to the fitted function, or to its usual size where that is more."""
        with np.errstate(all="ignore"):
            sizes = abs(fitted @ self.fit.matrix(at)).max(axis=0)
            errors = self.fit.error(fitted, at) / np.fmax(sizes, np.median(abs(fitted).max(axis=0)))
        return np.nan_to_num(errors, posinf=np.inf)

    def _between(self) -> Real:
        sweep = self.solver.task.sampling
        assert isinstance(sweep, Sweep)
        return np.append((self.samples[1:] + self.samples[:-1]) / 2, [sweep.low, sweep.high])

    def _next(self, wanted: Real, anywhere: bool, noisy: bool) -> Real:
        new = wanted[:0] if noisy else self._worst(wanted, anywhere)
        new = new if len(new) else self._on_peaks(wanted)
        return np.sort(new[: max(tones.MOST_SAMPLES - len(self.samples), 0)])

    def _on_peaks(self, wanted: Real) -> Real:
        """The nearest tone to each pole that is loud there, unless a sample is about as near.

        From further off, two modes that are closer than their widths look like one, in both fits.
        """
        poles = self.fit.poles
        nearest = wanted[abs(wanted[:, None] - poles).argmin(axis=0)]
        distance = abs(nearest - poles)
        residues = abs(self._fitted @ self.fit.residue_matrix(poles)).max(axis=0)
        loud = residues > _LOUD * distance * np.median(abs(self._fitted).max(axis=0))
        far = abs(self.samples[:, None] - poles).min(axis=0) > _NEARER * distance
        return np.unique(nearest[loud & far])

    def _worst(self, wanted: Real, anywhere: bool) -> Real:
        """The worst frequency in each gap between the samples where the fit is not good enough."""
        at = np.union1d(wanted, self._between()) if anywhere else wanted
        errors = self._errors(at, self._weighted)
        order = np.argsort(-errors)[: (errors > self.solver.task.misfit).sum()]
        _, firsts = np.unique(np.searchsorted(self.samples, at[order]), return_index=True)
        return at[order[np.sort(firsts)]][: 1 + int(_GROWTH * len(self.samples))]


def _mixed(fields: Complex) -> Complex:
    """From `(points, samples, shots)` to `(mixtures, samples)`, with each shot of about size 1."""
    with np.errstate(all="ignore"):
        sizes = np.median(column_norms(fields.swapaxes(0, 1)), axis=0) * np.sqrt(fields.shape[2])
        scaled = np.nan_to_num(fields / sizes, posinf=0.0, neginf=0.0)
    mixture = np.random.default_rng(0).standard_normal((_MIXTURES, len(fields), fields.shape[2]))
    return np.tensordot(mixture, scaled, ([1, 2], [0, 2]))


def _has_reached_noise(errors: list[float]) -> bool:
    """From the typical error after each round. More samples of noise only add false poles."""
    earlier = min(errors[:-_STALLED_ROUNDS], default=np.inf)
    return earlier < _TESTED and min(errors[-_STALLED_ROUNDS:]) > earlier / 2
