"""A result in a few words, for the terminal, a notebook and `repr`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from wavebie.reprs import brief, counted

if TYPE_CHECKING:
    from wavebie.results.model import Result


def resolution_text(resolution: Mapping[str, Any]) -> str:
    """`Result.resolution` on one line."""
    M = resolution["M"] or [0]
    listed = ", ".join(map(str, M)) if len(M) <= 4 else f"{min(M)} to {max(M)}"
    space = f"{resolution['nodes']} nodes (M = {M[0] if min(M) == max(M) else listed})"
    if "tones" in resolution:
        return _tones_text(resolution)
    if "kappa" in resolution:
        return f"kappa = {resolution['kappa']:.4g}, N = {resolution['N']}, {space}"
    return (
        f"{resolution['frequencies']} frequencies up to {resolution['bandwidth']:.4g}, {space}, "
        f"{resolution['solver']} solver"
    )


def _tones_text(resolution: Mapping[str, Any]) -> str:
    tones = f"{resolution['tones']} tones from {resolution['lowest']:.6g} to"
    tones = f"{tones if resolution['tones'] > 1 else 'a tone at'} {resolution['highest']:.6g}"
    nodes = " to ".join(map(str, sorted({resolution["fewest_nodes"], resolution["nodes"]})))
    return f"{tones}, {resolution['solves']} solves on {nodes} nodes"


def error_text(result: Result) -> str:
    """The estimated error, and how it compares with the tolerance."""
    if result.tolerance is None:
        return f"{result.error_estimate:.1e}"
    verdict = "within" if result.within_tolerance else "above"
    return f"{result.error_estimate:.1e}, {verdict} the tolerance {result.tolerance:g}"


def outputs_of(result: Result) -> dict[str, tuple[int, ...]]:
    """The shape of the field in each output that the result has."""
    fields: dict[str, Any] = {
        "receivers": result.receivers and result.receivers.total,
        "snapshots": result.snapshots and result.snapshots.total,
        "far_field": result.far_field and result.far_field.pattern,
    }
    return {name: values.shape for name, values in fields.items() if values is not None}


def result_repr(result: Result) -> str:
    facts = [f"{result.method} method", f"error {error_text(result)}"]
    facts += [f"{name} {shape}" for name, shape in outputs_of(result).items()]
    facts += [counted(len(result.warnings), "warning")] * bool(result.warnings)
    return f"<Result {brief(result.title)}: {'; '.join(facts)}>"
