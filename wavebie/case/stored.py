"""What the case stored in a result means by a key that it lacks.

A `points` curve with no `fit` was solved with the spline, however that strays. Its densities
belong to that curve, so the fit must not be chosen afresh.
"""

from typing import Any

from wavebie.case.tree import YamlMapping

# The solver fills in all of these, and a resolution in time. People leave most to their defaults.
_FILLED_IN = {"title", "domain", "c", "curves", "time", "snapshots", "method", "solver"}
_FILLED_IN_CURVE = {"name", "boundary", "m"}


def is_stored(tree: YamlMapping) -> bool:
    """Whether a case has the form of a result's, as when a user has saved that to solve again."""
    curves = tree.get("curves")
    return (
        tree.keys() >= _FILLED_IN
        and ("frequencies" in tree or tree.keys() >= {"kappa", "n"})
        and isinstance(curves, list)
        and all(
            isinstance(curve, YamlMapping) and curve.keys() >= _FILLED_IN_CURVE for curve in curves
        )
    )


def migrated(tree: Any) -> Any:
    """The tree of a stored case, changed in place to say outright what it meant."""
    curves = tree.get("curves") if isinstance(tree, YamlMapping) else None
    for curve in curves if isinstance(curves, list) else ():
        if isinstance(curve, YamlMapping) and curve.get("shape") == "points":
            curve.setdefault("fit", "spline")
    return tree
