"""Bands of tones as the plain data that a result holds, and back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.case.load import dump_document
from wavebie.case.versions import oldest_format
from wavebie.errors import ResultFileError
from wavebie.estimate.peaks import Peaks
from wavebie.fields.band import Band
from wavebie.fields.discretisation import Discretisation
from wavebie.fields.expansion import Expansion
from wavebie.fields.ground_window import GroundWindow, Windowed
from wavebie.geometry.nodes.grid import ArcGrid
from wavebie.linear.rational import Rational
from wavebie.physics.problem import Problem
from wavebie.planning.setup import Setup
from wavebie.planning.tones.heuristics import problem_for
from wavebie.results.model import Result
from wavebie.solver.records import problem_record
from wavebie.solver.restore import DAMAGED, shots_last
from wavebie.solver.stored_unknowns import from_stored, to_stored
from wavebie.solver.tones.answers import Answers
from wavebie.synthesis.sampling import Contour, Sampling, Sweep
from wavebie.synthesis.tones import Tones

_NAMES = {Sampling: "direct", Sweep: "rational", Contour: "contour"}
_DIGITS = ".3g"  # of a bound on the energy in a peak


def describe(frequencies: Real, counts: Sequence[Sequence[int]], solves: int) -> dict[str, Any]:
    """The resolution, for people and scripts. `counts` has each band's nodes by curve."""
    most = max(counts, key=sum)
    return {
        "tones": len(frequencies),
        "lowest": float(frequencies[0]),
        "highest": float(frequencies[-1]),
        "solves": solves,
        "M": [count // 2 for count in most],
        "nodes": sum(most),
        "fewest_nodes": min(map(sum, counts)),
    }


def filled_case(setup: Setup) -> str:
    """The case as YAML. The nodes differ from tone to tone, so it fixes none."""
    document = dict(setup.case.document)
    if frames := setup.outputs.frames:
        document["snapshots"] = {"frequencies": frames.times.tolist(), **frames.axes}
    return dump_document(document)


def packed(bands: Sequence[Band]) -> tuple[Complex, tuple[Complex, Complex]]:
    """The solves' `s`, and the unknowns of solves and checks, band below band, padded with 0."""

    def stacked(solves: list[Expansion]) -> Complex:
        parts = [to_stored(each.discretisation, each.unknowns) for each in solves]
        width = max(part.shape[1] for part in parts)
        return np.vstack([np.pad(part, ((0, 0), (0, width - part.shape[1]))) for part in parts])

    modes = np.concatenate([band.primary.transform.labels for band in bands])
    solves = stacked([band.primary for band in bands])
    return modes, (solves, stacked([band.check for band in bands]))


def expansion_record(
    setup: Setup, bands: Sequence[Band], answers: Answers, shot: int, tones: Real
) -> dict[str, Any]:
    """The grids and samples themselves, so that no heuristic is needed to read the unknowns.

    `searched` has the ranges in which all resonances were found. `peaks` has those that the `tones`
    may miss: the frequency, the half width, and the most energy that is missed at each output.
    """
    peaks = [shots[shot] for shots in answers.peaks]
    swept = any(isinstance(band.sampling, Sweep) for band in bands)
    return {
        "format": max(oldest_format(setup.case.document), 3 if swept else 2),
        "searched": sorted([each.low, each.high] for each in peaks),
        "peaks": [row for each in peaks for row in _missed(each, tones)],
        **problem_record(bands[0].primary.problem),
        "resonant": answers.frequencies[answers.resonant].tolist(),
        "faint": answers.frequencies[answers.faint[shot]].tolist(),
        "stops": [[frequency, why.name] for frequency, why in answers.stops.items()],
        "bands": [
            {
                "kind": _NAMES[type(band.sampling)],
                "sampling": _sampling_record(band.sampling),
                "solves": [_record(band.primary), _record(band.check)],
            }
            for band in bands
        ],
    }


def _missed(peaks: Peaks, tones: Real) -> list[list[float]]:
    rows = zip(
        peaks.frequency.tolist(), peaks.half_width.tolist(), peaks.hidden(tones), strict=True
    )
    return [
        [at, width, *(float(format(e, _DIGITS)) for e in energy)]
        for at, width, energy in rows
        if energy.any()
    ]


def _sampling_record(sampling: Sampling) -> dict[str, Any]:
    record = {field.name: getattr(sampling, field.name) for field in fields(sampling)}
    if isinstance(sampling, Sweep):
        record["fits"] = [
            np.array([fit.nodes, fit.weights.real, fit.weights.imag]).tolist()
            for fit in sampling.fits
        ]
    return record


def _sampling(kind: str, record: Mapping[str, Any]) -> Sampling:
    keys = {**record, "frequencies": tuple(record["frequencies"])}
    if kind == "sweep":  # format 2 has polynomials, and its check one more Chebyshev point
        count = keys.pop("count")
        fits = (Rational.chebyshev(keys["low"], keys["high"], count + more) for more in (0, 1))
    elif kind == "rational":
        fits = (Rational(x, a + 1j * b) for x, a, b in map(np.array, keys.pop("fits")))
    else:
        return {"direct": Sampling, "contour": Contour}[kind](**keys)
    solve, check = fits
    return Sweep(**keys, fits=(solve, check))


def _record(expansion: Expansion) -> dict[str, Any]:
    grid, transform = expansion.discretisation, expansion.transform
    assert isinstance(transform, Tones)
    return {
        "top": transform.top,
        "accuracy": expansion.accuracy,
        "cuts": grid.problem.cuts,
        "ground_span": grid.ground_span,
        "window": asdict(grid.window) if isinstance(grid, Windowed) and grid.window else None,
        "arcs": [
            [[arc.count, list(arc.orders), [[c.real, c.imag] for c in arc.warp]] for arc in curve]
            for curve in grid.arcs
        ],
    }


def bands_of(result: Result, problem: Problem) -> list[Band]:
    """The bands that a result of steady tones holds."""
    bands, starts = [], [0, 0]
    try:
        if result.unknowns is None:
            raise ValueError("the unknowns are missing")
        for record in result.expansion["bands"]:
            sampling, pair = _sampling(record["kind"], record["sampling"]), []
            solved = problem_for(problem, sampling)
            for which, unknowns in enumerate(result.unknowns):
                s = sampling.points(bool(which))
                rows = shots_last(unknowns)[starts[which] : starts[which] + len(s)]
                pair.append(_expansion(record["solves"][which], solved, s, rows))
                starts[which] += len(s)
            bands.append(Band(sampling, *pair))
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise ResultFileError(DAMAGED) from error
    return bands


def _expansion(record: Mapping[str, Any], problem: Problem, s: Complex, rows: Complex) -> Expansion:
    arcs = tuple(
        tuple(ArcGrid(n, tuple(orders), tuple(complex(*c) for c in warp)) for n, orders, warp in on)
        for on in record["arcs"]
    )
    problem, span = problem.cut(record["cuts"]), record["ground_span"]
    grid = Discretisation(problem, arcs, (span[0], span[1]) if span else None)
    if record["window"]:
        grid = Windowed(problem, arcs, grid.ground_span, GroundWindow(**record["window"]))
    unknowns = rows[:, : grid.size]
    if unknowns.shape != (len(s), grid.size, *problem.shot_axis) or rows[:, grid.size :].any():
        raise ValueError(rows.shape)
    unknowns = from_stored(grid, unknowns)
    return Expansion(grid, Tones.at(s, record["top"]), unknowns, record["accuracy"], images=False)
