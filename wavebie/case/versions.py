"""Whether a stored case fits result format 1, whose readers know only these words."""

import re
from typing import Any

_KEYS = frozenset(
    """M N a admittance amplitude b boundary c center closed corners count curves damping data delay
    direction domain end filtered frequencies frequency interpolation kappa laguerre method name
    offset period points position r radius range receivers rotate samples scale shape signal
    snapshots solver source sources time times title tolerance type values vertices width x
    y""".split()  # noqa: SIM905
)
_CHOICES = frozenset(
    """circle dirichlet ellipse formula gaussian impedance kite neumann peanut plane point points
    polar polygon polyline ricker""".split()  # noqa: SIM905
)
_NEWER_FUNCTION = re.compile(r"\bsinc\s*\(", re.IGNORECASE)


def fits_format_1(document: Any) -> bool:
    if isinstance(document, list):
        return not (document and isinstance(document[0], dict)) or all(map(fits_format_1, document))
    if not isinstance(document, dict):
        return not (isinstance(document, str) and _NEWER_FUNCTION.search(document))
    if "values" in document and "delay" in document:  # only pulses had one
        return False
    if document.get("solver") == "iterative":
        return False
    known = all(document[key] in _CHOICES for key in ("shape", "type") if key in document)
    return known and document.keys() <= _KEYS and all(map(fits_format_1, document.values()))
