"""Notes on outlines whose rounding, noise or thin tips would set the cost of a solve."""

import numpy as np

from wavebie.arrays import Complex, to_complex
from wavebie.case.keys.curves import Body
from wavebie.geometry.fits import roughness
from wavebie.geometry.fits.fitting import distinct

_MANY_POINTS = 40  # fewer are typed or chosen, and their spline is cheap whatever their digits
_MANY_CORNERS = 16  # each takes some thirty nodes
_FALSE_SHARE = 0.75  # of the corners must go with smoothing for it to be worth proposing
_SLIGHT = 0.05  # of the outline's size; larger errors are its shape


def note_outlines(bodies: list[Body], tolerance: float) -> None:
    """Look at each entry of `curves` once, and so at the first body of an array."""
    for body in {body.fields.place.key: body for body in reversed(bodies)}.values():
        fields = body.fields
        given = fields.get("points") or fields.get("vertices") or ()
        if len(given) >= _MANY_POINTS and not {"smooth", "round", "edges"} & fields.keys():
            _propose_smoothing(body, to_complex(np.array(given)), tolerance)
        if tip := roughness.thin_tip(body.curve):
            fields.place.note(tip)


def _propose_smoothing(body: Body, points: Complex, tolerance: float) -> None:
    from wavebie.geometry.fits.smoothing import lasting_corners  # few cases need the fits

    curve, is_fitted = body.curve, "points" in body.fields
    points = points[distinct(points, curve.closed)]
    if len(points) < _MANY_POINTS:
        return
    size, corners = abs(points - points[0]).max(), len(curve.arcs)
    lattice, scatter = roughness.rounding(points), roughness.noise(points)
    use = "add" if is_fitted else "use shape: points with"
    if corners >= _MANY_CORNERS and "corners" not in body.fields:
        for error in (float(f"{each:.2g}") for each in (lattice, scatter)):
            if not 0 < error < _SLIGHT * size:
                continue
            if len(lasting_corners(points, curve.closed, error)) <= (1 - _FALSE_SHARE) * corners:
                body.fields.place.note(
                    f"these points have {corners} corners, which will make the solve slow; if "
                    f"they come from pixels or noise, {use} 'smooth: {error:g}'"
                )
                return
    if is_fitted and tolerance * size < lattice < _SLIGHT * np.median(abs(np.diff(points))):
        body.fields.place.note(
            f"the points are rounded to {lattice:g}, and at this tolerance the ripples that this "
            f"puts in the curve can make the solve slow; add 'smooth: {lattice:g}' to ignore them"
        )
