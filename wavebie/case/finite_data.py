"""Checks that the formulas of signals and boundary data are finite where they will be used."""

import numpy as np

from wavebie.arrays import Real
from wavebie.case.formulas.expression import Formula
from wavebie.case.formulas.finite import first_singularity
from wavebie.case.grammar.records import Fields
from wavebie.case.reporting import Place, quoted
from wavebie.case.walls import Stated
from wavebie.geometry.curves.curve import Curve

# Enough to find a formula that is undefined on a stretch; the solver meets whatever is left.
_ARCS, _ALONG_CURVE, _TIMES = 16, 48, 61


def check_formulas(fields: Fields, stated: list[Stated], end: float) -> None:
    """Report the formulas of sources and boundaries that fail between `t = 0` and `end`."""
    for source in fields.get("sources", ()):
        _check_signal(source, "signal", _before_delay(source, end))
    problems, failed = fields.place.reading.problems, set()
    for each in stated:
        boundary, before = each.boundary, len(problems)
        # One curve is enough to show what is wrong with a formula that many share.
        if boundary.place.key not in failed:
            _check_data(boundary, each.curve, end, fields.get("kappa"), fields.get("N", 0))
            if len(problems) > before:
                failed.add(boundary.place.key)


def _before_delay(fields: Fields, end: float) -> float:
    """How much of a signal that these keys delay is used by the time `end`."""
    return max(end - fields.get("delay", 0.0), 0.0)


def _check_signal(fields: Fields, name: str, end: float) -> None:
    """Report where `fields[name]`, if it is a formula in `t`, fails between 0 and `end`."""
    formula = fields.get(name)
    if isinstance(formula, Fields):
        _check_signal(formula, "formula", _before_delay(formula, end))
    if isinstance(formula, Formula) and formula.variables == {"t"}:
        where = first_singularity(formula, "t", 0.0, end)
        if where is not None:
            _report(formula, f"t = {where:.6g}", fields.at(name))


def _check_data(boundary: Fields, curve: Curve, end: float, kappa: float | None, N: int) -> None:
    data, end = boundary.get("data"), _before_delay(boundary, end)
    if isinstance(data, Fields) and isinstance(data.get("amplitude"), Formula):
        data = data["amplitude"]
    if isinstance(data, Formula) and data.variables - {"t"}:
        times = np.linspace(0, end, _TIMES)[:, None]
        _check_on_curve(data, curve, {"t": times}, boundary.at("data"))
    elif not isinstance(data, Fields) or "formula" in data:
        _check_signal(boundary, "data", end)
    elif "laguerre" not in data:
        _check_signal(data, "signal", _before_delay(data, end))
    elif kappa is not None or "kappa" not in data["laguerre"].variables:
        orders = {"n": np.arange(N + 1.0)[:, None], "kappa": np.array(kappa or 1.0)}
        _check_on_curve(data["laguerre"], curve, orders, data.at("laguerre"))


def _check_on_curve(formula: Formula, curve: Curve, values: dict[str, Real], place: Place) -> None:
    arcs = curve.arcs[:: 1 + len(curve.arcs) // _ARCS]
    count = _ALONG_CURVE // len(arcs)
    u = (np.arange(count) + 0.5) / count
    points = curve.origin + np.concatenate([arc.at(u) for arc in arcs])
    normals = np.exp(1j * np.angle(-1j * np.concatenate([arc.at(u, 1) for arc in arcs])))
    s = np.concatenate([arc.parameter(u) for arc in arcs])
    values = {**values, "x": points.real, "y": points.imag, "s": s}
    # Which way the normal points is the scene's business, so only what fails both ways counts.
    failed = [
        ~np.isfinite(formula(**values, nx=side * normals.real, ny=side * normals.imag))
        for side in (1, -1)
    ]
    if all(each.any() for each in failed):
        first = np.unravel_index(failed[0].argmax(), failed[0].shape)
        where = [
            f"{name} = {np.broadcast_to(value, failed[0].shape)[first]:.6g}"
            for name, value in values.items()
            if name in formula.variables | {"x", "y"}
        ]
        _report(formula, f"{', '.join(where)} on {curve.name}", place)


def _report(formula: Formula, where: str, place: Place) -> None:
    place.report(
        f"{quoted(formula.text)} is not finite at {where}; guard roots, logarithms and "
        "divisions, as in sqrt(max(..., 0))"
    )
