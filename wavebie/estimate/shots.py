"""The error of shots: each is measured against its own peak, and the worst decides."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from wavebie.estimate.measure import ErrorEstimator, Measurement
from wavebie.fields.expansion import Expansion


class ShotEstimator:
    """As `ErrorEstimator`, from one of those for each shot."""

    def __init__(self, estimators: Sequence[ErrorEstimator]) -> None:
        self._estimators = estimators

    def __call__(self, primary: Expansion, check: Expansion, tail_ratio: float) -> Measurement:
        rows = zip(self._estimators, primary.shots, check.shots, strict=True)
        return worst([measure(one, other, tail_ratio) for measure, one, other in rows])


def worst(shots: Sequence[Measurement]) -> Measurement:
    """The measurement with the largest error, which holds them all."""
    return replace(max(shots, key=lambda shot: shot.total), shots=tuple(shots))
