"""From a result back to its case and its expansions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from wavebie.arrays import Real, Values
from wavebie.case.keys.tones import has_wavelengths
from wavebie.case.load import load_stored_case
from wavebie.case.model import Case
from wavebie.case.settings import Settings
from wavebie.errors import ResultFileError
from wavebie.fields.discretisation import Discretisation
from wavebie.fields.expansion import Expansion
from wavebie.geometry.nodes.grid import ArcGrid
from wavebie.physics.media import LossyDielectric, LossyMedium
from wavebie.physics.problem import Problem
from wavebie.results.model import Result
from wavebie.results.notes import LOSS_LEFT_OUT
from wavebie.solver.stored_unknowns import from_densities
from wavebie.synthesis.frequency import Frequencies
from wavebie.synthesis.laguerre import Laguerre

DAMAGED = (
    "the densities of this result do not fit its case, so the file is damaged or was edited; "
    "solve the case again"
)


def case_of(result: Result, settings: Settings = ()) -> Case:
    """The case as it was solved. Curves that were solved as apart are not joined now."""
    case = load_stored_case(result.case, settings)
    if inherited := result.expansion.get("inherited"):
        case = replace(case, problem=replace(case.problem, inherited=tuple(inherited)))
    if not (case.problem.has_constant_densities or result.expansion.get("varying_density")):
        case = _with_nominal_densities(case)
    if result.unknowns is not None or not case.problem.scene.joints:
        return case
    problem = replace(case.problem, scene=replace(case.problem.scene, apart=True))
    notes = tuple(note for note in case.notes if "is joined to it" not in note)
    return replace(case, problem=problem, notes=notes)


def wavelengths_of(result: Result, frequencies: Real) -> Real | None:
    """In the outer medium, if the case states its tones by wavelength."""
    if "wavelengths" not in result.case:  # which saves loading it
        return None
    case = case_of(result)
    return case.problem.c / frequencies if has_wavelengths(case.document.get("harmonic")) else None


def _with_nominal_densities(case: Case) -> Case:
    """Early results left the loss out of the permittivity, and their unknowns fit only that."""
    insides = tuple(
        LossyMedium(each.c, each.nominal_density, loss=each.loss)
        if isinstance(each, LossyDielectric)
        else each
        for each in case.problem.insides
    )
    problem = replace(case.problem, insides=insides, h_polarized=False)
    return replace(case, problem=problem, notes=(*case.notes, LOSS_LEFT_OUT))


def expansions_of(result: Result, problem: Problem) -> tuple[Expansion, Expansion]:
    """The expansion that a result holds, and its check."""
    try:
        problem = problem.cut(result.expansion.get("cuts", ()))
        return _expansion(result, problem, 0), _expansion(result, problem, 1)
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise ResultFileError(DAMAGED) from error


def shots_last(unknowns: Values) -> Values:
    """Stored unknowns `([shots,] modes, size)` in the order of an `Expansion`."""
    return np.moveaxis(unknowns, 0, -1) if unknowns.ndim == 3 else unknowns


def _expansion(result: Result, problem: Problem, which: int) -> Expansion:
    record: Mapping[str, Any] = result.expansion
    transform = (Laguerre if result.method == "laguerre" else Frequencies)(
        **record["transforms"][which]
    )
    arcs = tuple(
        tuple(
            ArcGrid(
                arc["counts"][which], tuple(arc["orders"]), tuple(complex(*c) for c in arc["warp"])
            )
            for arc in curve
        )
        for curve in record["arcs"]
    )
    span = record.get("ground_span")
    discretisation = Discretisation(problem, arcs, (span[0], span[1]) if span else None)
    if result.unknowns is not None:
        unknowns = result.unknowns[which]
    elif problem.has_whole_curves:
        shown = [curve.check_density if which else curve.density for curve in result.curves]
        unknowns = from_densities(discretisation, shown)
    else:
        raise ValueError("the unknowns are missing")
    if unknowns.shape != (*problem.shot_axis, len(transform.labels), discretisation.size):
        raise ValueError(unknowns.shape)
    unknowns = shots_last(unknowns)
    return Expansion(
        discretisation, transform, unknowns, record["accuracy"], record["plain_depth"][which]
    )
