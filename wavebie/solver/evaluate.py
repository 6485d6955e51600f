"""What may be asked of a result with no new solve."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from wavebie.arrays import Real
from wavebie.case.model import Case
from wavebie.errors import CaseError
from wavebie.results.model import Result
from wavebie.solver.restore import case_of, expansions_of

_OUTPUT_KEYS = ("receivers", "time", "snapshots", "harmonic", "far_field", "title", "tolerance")


def changed_case(result: Result, settings: Sequence[str] | Mapping[str, Any] = ()) -> Case:
    """The case of a result with other outputs. Files are named from the working folder."""
    stored, case = case_of(result), case_of(result, settings)
    if (stored.harmonic is None) != (case.harmonic is None):
        raise CaseError("going between steady tones and time needs a new solve")
    for key in sorted({*stored.document, *case.document} - set(_OUTPUT_KEYS)):
        if stored.document.get(key) != case.document.get(key):
            others = ("harmonic", "far_field") if case.harmonic is None else ("time",)
            free = ", ".join(name for name in _OUTPUT_KEYS if name not in others)
            raise CaseError(f"changing {key} needs a new solve; only {free} can be set here")
    return case


def time_window(result: Result) -> tuple[float, float]:
    """The first and last time that the densities were solved for."""
    transform = result.expansion["transforms"][0]
    return transform["origin"], transform["end"]


def density_histories(result: Result, times: Real) -> list[tuple[Real, Real]]:
    """For each curve, its parameter `s` at the nodes and the density `(times, nodes)`."""
    primary, _ = expansions_of(result, case_of(result).problem)
    transform, curves = primary.transform, primary.discretisation.curve_values(primary.unknowns)
    inverse = transform.inverse(times)
    return [
        (curve.parameters, (inverse.T @ transform.to_diagonal(curve.density)).real)
        for curve in curves[: len(result.curves)]
    ]
