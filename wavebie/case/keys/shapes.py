"""The shapes of curves. A new shape is one more entry in `SHAPES`."""

import math

import numpy as np

from wavebie.arrays import Complex, to_complex
from wavebie.case import limits
from wavebie.case.formulas.finite import first_singularity
from wavebie.case.grammar.lists import ListOf, Row
from wavebie.case.grammar.records import Fields, Key, Variant, required
from wavebie.case.grammar.scalars import (
    NON_NEGATIVE,
    POSITIVE,
    REAL,
    Choice,
    FileName,
    Flag,
    FormulaIn,
    count,
)
from wavebie.case.keys.patches import EDGES
from wavebie.case.keys.points import COLUMNS, point_list, read_points
from wavebie.case.reporting import Invalid, quoted
from wavebie.geometry.curves import shapes
from wavebie.geometry.curves.curve import Curve
from wavebie.geometry.curves.fillets import filleted

_IN_S = FormulaIn(("s",))
_TURN = [0.0, 2 * math.pi]
_ROUND = Key(NON_NEGATIVE, "the radius of the arcs that replace the corners")
_CLOSED = Key(Flag(), "whether the curve returns to its start", default=True)


def _functions(
    fields: Fields, names: str, start: float, stop: float
) -> list[shapes.CoordinateFunction]:
    """The named formulas, once they are known to be finite."""
    valid = True
    for name in names:
        formula = fields[name]
        if (where := first_singularity(formula, "s", *sorted((start, stop)))) is not None:
            valid = False
            fields.at(name).report(
                f"{quoted(formula.text)} is not finite at s = {where:.6g}; it has to be from "
                f"s = {start:.6g} to {stop:.6g}"
            )
    if not valid:
        raise Invalid
    return [fields[name] for name in names]


def _formula(fields: Fields) -> Curve:
    start, stop = fields["range"]
    if start == stop:
        fields.at("range").fail("the range is empty; give [start, stop] with two different values")
    x, y = _functions(fields, "xy", start, stop)
    return shapes.parametric(x, y, start, stop, fields["closed"])


def _complex(fields: Fields, name: str) -> Complex:
    return to_complex(np.array(fields[name]))


def vertices_of(fields: Fields) -> Complex:
    """Those of a polygon, polyline or rectangle, as `edges` counts them."""
    if "vertices" in fields:
        return _complex(fields, "vertices")
    return shapes.rectangle(fields["width"], fields["height"])


def _rounded(curve: Curve, fields: Fields) -> Curve:
    return filleted(curve, fields["round"]) if fields.get("round") else curve


def _points(fields: Fields) -> Curve:
    # No other shape needs the fits, which import SciPy.
    from wavebie.geometry.fits.fit_choice import through_points
    from wavebie.geometry.fits.smoothing import near_points

    if ("file" in fields) == ("points" in fields):
        fields.place.fail("the shape needs 'file' or 'points'; give exactly one of them")
    if "file" in fields:
        fields["points"] = read_points(fields, 2, limits.POINTS, is_outline=True)
        del fields["file"]
        fields.pop("columns", None)
    if "columns" in fields:
        fields.at("columns").fail("there is no 'file' to take columns from; remove the key")
    points, corners = _complex(fields, "points"), fields.get("corners")
    fields.at("corners").spend(len(corners or ()))
    if corners and max(corners) >= len(points):
        fields.at("corners").fail(
            f"there is no point {max(corners)}; count them from 0 to {len(points) - 1}"
        )
    asked = fields.pop("fit")
    if "smooth" in fields:
        # A stored case is given `fit: spline`, which the smooth curve is.
        if asked == "taut":
            fields.at("fit").fail("the taut fit passes through the points; remove it, or 'smooth'")
        return near_points(points, fields["closed"], corners, fields["smooth"])
    fit = through_points(points, fields["closed"], corners, asked)
    # A stored case with no `fit` means the spline, so only the other fit is recorded.
    if fit.name == "taut":
        fields["fit"] = fit.name
    if fit.fault and fit.name == "taut":
        fields.place.note(
            f"a spline through these points {fit.fault}, so the curve is 'fit: taut', which is "
            f"within {fit.distance:.2g} of their polygon; add points where it should bend otherwise"
        )
    elif fit.fault:
        fields.place.note(
            f"the spline through these points {fit.fault}; solve with 'fit: taut' for a curve "
            "that stays by them"
        )
    return fit.curve


SHAPES = {
    "circle": Variant(
        {"radius": required(POSITIVE, "the radius")},
        lambda fields: shapes.ellipse(fields["radius"], fields["radius"]),
    ),
    "ellipse": Variant(
        {
            "a": required(POSITIVE, "the semi-axis along x"),
            "b": required(POSITIVE, "the semi-axis along y"),
        },
        lambda fields: shapes.ellipse(fields["a"], fields["b"]),
    ),
    "kite": Variant({}, lambda fields: shapes.kite()),
    "peanut": Variant({}, lambda fields: shapes.peanut()),
    "formula": Variant(
        {
            "x": required(_IN_S, "x as a formula in s"),
            "y": required(_IN_S, "y as a formula in s"),
            "range": Key(Row((REAL, REAL), "[start, stop]"), "the range of s", default=_TURN),
            "closed": _CLOSED,
        },
        _formula,
    ),
    "polar": Variant(
        {"r": required(_IN_S, "the radius as a formula in the angle s, in radians")},
        lambda fields: shapes.polar(*_functions(fields, "r", *_TURN)),
    ),
    "polygon": Variant(
        {
            "vertices": required(point_list(3, limits.POINTS, True), "the corners, in order"),
            "edges": EDGES,
            "round": _ROUND,
        },
        lambda fields: _rounded(shapes.polygon(vertices_of(fields)), fields),
    ),
    "polyline": Variant(
        {
            "vertices": required(point_list(2, limits.POINTS), "the ends and corners, in order"),
            "edges": EDGES,
            "round": _ROUND,
        },
        lambda fields: _rounded(shapes.polyline(vertices_of(fields)), fields),
    ),
    "rectangle": Variant(
        {
            "width": required(POSITIVE, "the side along x"),
            "height": required(POSITIVE, "the side along y"),
            "edges": EDGES,
            "round": _ROUND,
        },
        lambda fields: _rounded(shapes.polygon(vertices_of(fields)), fields),
    ),
    "points": Variant(
        {
            "file": Key(FileName(), "a table of x and y, or a Selig or Lednicer airfoil"),
            "columns": COLUMNS,
            "points": Key(point_list(2, limits.POINTS, True), "the points, in order"),
            "corners": Key(
                ListOf(count(0, limits.POINTS), "a list of indices", 0, limits.POINTS),
                "which points are corners, counted from 0; found if not given",
            ),
            "fit": Key(
                Choice(("auto", "spline", "taut")),
                "the curve between the points; auto is the spline unless that strays or crosses",
                default="auto",
            ),
            "smooth": Key(POSITIVE, "how far from each point the curve may pass, to be simpler"),
            "closed": _CLOSED,
        },
        _points,
    ),
}
