"""New outputs from the densities that a result holds, with no new solve."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from wavebie.arrays import Real
from wavebie.case.model import Case
from wavebie.errors import CaseError
from wavebie.methods.frequency import Frequencies
from wavebie.methods.ground import is_cut_short
from wavebie.resolution.setup import Setup
from wavebie.results.model import Result
from wavebie.solver.advice import OTHER_OUTPUTS
from wavebie.solver.engine import DEFAULTS, Engine, Options
from wavebie.solver.report import report, reserve_outputs
from wavebie.solver.restore import case_of, expansions_of
from wavebie.solver.solution import Solution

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


def evaluate(result: Result, case: Case, options: Options = DEFAULTS) -> Result:
    """The outputs of `case`, which comes from `changed_case`, with their error measured anew."""
    with Engine.open(case, options) as engine:
        if case.harmonic is not None:
            from wavebie.solver.tones import evaluate as of_tones

            return of_tones.evaluate(result, case, engine)
        setup = Setup.of(case)
        reserve_outputs(setup, engine)
        primary, check = expansions_of(result, case.problem)
        transform, outputs = primary.transform, setup.outputs
        wanted = [outputs.times] * bool(len(outputs.receivers))
        wanted += [outputs.frames.times] if outputs.frames else []
        latest = max((float(times.max()) for times in wanted), default=transform.end)
        slack = 1e-12 * abs(transform.end)
        # A Laguerre series holds for all time, but a layer on the ground ends at the last front.
        cut_short = is_cut_short(case.problem, primary.discretisation.ground_span)
        if (cut_short or isinstance(transform, Frequencies)) and latest > transform.end + slack:
            raise CaseError(
                f"the densities hold the wave up to t = {transform.end:.10g}, and "
                f"t = {latest:.10g} is asked for; solve again with a later end"
            )
        setup = replace(setup, end=max(latest, transform.end))
        measurement = replace(
            engine.estimator(setup)(primary, check, result.expansion["surprise"]),
            aliasing=result.expansion["data_error"],
            floor=result.expansion["floor"],
        )
        advice = result.expansion["advice"]
        if result.error_estimate <= setup.tolerance and result.tolerance is not None:
            advice = OTHER_OUTPUTS
        solution = Solution(primary, check, measurement, result.expansion["solver"], advice)
        return report(setup, solution, engine)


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
