"""The oldest result format whose readers understand a stored case.

The words below are those of the releases, so they never change. A new key needs no entry here.
"""

import re
from collections.abc import Mapping
from typing import Any

from wavebie.case.formulas.tokens import parse_complex


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_KEYS_1 = _words(
    """M N a admittance amplitude b boundary c center closed corners count curves damping data delay
    direction domain end filtered frequencies frequency interpolation kappa laguerre method name
    offset period points position r radius range receivers rotate samples scale shape signal
    snapshots solver source sources time times title tolerance type values vertices width x y"""
)
_CHOICES_1 = _words(
    """circle dirichlet ellipse formula gaussian impedance kite neumann peanut plane point points
    polar polygon polyline ricker"""
)
_FUNCTION_2 = re.compile(r"\bsinc\s*\(", re.IGNORECASE)

_SIGNAL_2 = """amplitude bandwidth cycles delay duration fade formula frequency from highpass
    interpolation lowpass ramp times to type values width window"""
_KEYS_2 = {
    "case": """N c check curves density domain far_field frequencies ground harmonic initial kappa
        loss method receivers shots snapshots solver sources time title tolerance""",
    "curves": """M a b boundary center closed corners edges fit height inside name patches points r
        radius range rotate round scale shape smooth vertices width x y""",
    "boundary": """absorption admittance branches data flow_resistivity mass resistance stiffness
        thickness type""",
    "data": f"{_SIGNAL_2} laguerre phase signal source",
    "far_field": "count",
    "frequencies": "count damping filtered offset period",
    "ground": "M boundary patches y",
    "harmonic": "bands count from per_band spacing to",
    "initial": "displacement velocity",
    "inside": "c density index loss polarization",
    "loss": "attenuation frequency power",
    "patches": "boundary from to",
    "signal": _SIGNAL_2,
    "snapshots": "frequencies times x y",
    "sources": "amplitude direction phase position positions signal type",
    "time": "end samples",
    "times": "end samples",
}
"""By the key that holds a mapping, or a list of them: the keys that it may have."""
_CHOICES_2 = _CHOICES_1 | _words("burst chirp impulse rectangle sine")


def oldest_format(document: Mapping[str, Any]) -> int:
    """1, 2 or 3."""
    return 3 if not _fits_2(document, "case") else 1 if _fits_1(document) else 2


def _fits_1(document: Any) -> bool:
    if isinstance(document, list):
        return not (document and isinstance(document[0], dict)) or all(map(_fits_1, document))
    if not isinstance(document, dict):
        return not (isinstance(document, str) and _FUNCTION_2.search(document))
    if "values" in document and "delay" in document:  # only pulses had one
        return False
    if document.get("solver") == "iterative":
        return False
    known = all(document[key] in _CHOICES_1 for key in ("shape", "type") if key in document)
    return known and document.keys() <= _KEYS_1 and all(map(_fits_1, document.values()))


def _fits_2(value: Any, key: str) -> bool:
    if key == "absorption":  # coefficients above 1 were refused
        return max(value.values() if isinstance(value, dict) else [value]) <= 1
    if key == "edges":
        return _fits_2(list(value.values()), "boundary")
    if isinstance(value, list):
        return not (value and isinstance(value[0], dict)) or all(_fits_2(v, key) for v in value)
    if not isinstance(value, dict):
        if key in ("shape", "type"):
            return value in _CHOICES_2
        return key in ("admittance", "name", "title") or parse_complex(value) is None
    if "delay" in value and key == "data" and not value.keys() & {"formula", "type", "values"}:
        return False  # only signals had one
    known = value.keys() <= _words(_KEYS_2.get(key, ""))
    return known and all(_fits_2(part, name) for name, part in value.items())
