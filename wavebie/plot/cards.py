"""A case or a result as HTML for a notebook: a few facts, the warnings and a small figure.

Showing a value must be quick and must not fail, so nothing is solved or evaluated for it.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from wavebie.arrays import evenly
from wavebie.case.grammar.scalars import one_line
from wavebie.case.model import Case
from wavebie.errors import WavebieError
from wavebie.physics.sources import PlaneWave
from wavebie.plot.draw.charts.polar import polar_figure
from wavebie.plot.draw.charts.traces import traces_figure
from wavebie.plot.draw.field.aliasing import checked_frames
from wavebie.plot.draw.field.frames import FieldFrames, frames_of
from wavebie.plot.draw.field.snapshot import FieldFigure
from wavebie.plot.draw.field.tones import tone_frames
from wavebie.plot.draw.output.files import noting_missing_letters
from wavebie.plot.draw.output.inline import InlineFigure
from wavebie.plot.draw.scene.geometry import geometry_figure
from wavebie.plot.draw.scene.layout import layout_of, solved_layout
from wavebie.reprs import counted
from wavebie.results.model import Result, Snapshots
from wavebie.results.summary import error_text, outputs_of, resolution_text
from wavebie.runtime.jupyter import image, verbatim

_PAGE_DPI, _IMAGE_DPI = 72, 108
_MOST_WARNINGS = 10
_FRAMES_TRIED, _PIXELS_TRIED = 12, 50
_DIMENSIONS = {
    "receivers": ["receiver"],
    "snapshots": ["row", "column"],
    "far_field": ["direction"],
}
# Colours are left to the notebook's theme, but for an amber that suits light and dark.
_CELL = "text-align:left;vertical-align:top;padding:2px 12px 2px 0"
_WARNING = "border-left:3px solid #e6a100;padding-left:8px;margin:6px 0"


def card(value: Case | Result) -> str:
    return _case_card(value) if isinstance(value, Case) else _result_card(value)


def _case_card(case: Case) -> str:
    """With its geometry, and the fault that would keep it from being solved, if it has one."""
    problem, layout = case.problem, layout_of(case)
    kinds = Counter(
        "plane wave" if isinstance(each, PlaneWave) else "point source" for each in problem.sources
    )
    sources = [counted(count, kind) for kind, count in kinds.items()]
    sources += ["fired in turn"] * problem.in_turn + ["initial data"] * bool(problem.initial)
    sources += ["boundary data"] * any(each.data for each in problem.all_conditions)
    scene = [str(case.document.get("domain", "")), counted(len(problem.scene.curves), "curve")]
    outputs = [counted(len(case.receivers), "receiver")] * bool(len(case.receivers))
    outputs += ["snapshots"] * bool(case.snapshots) + ["far field"] * (case.far_field is not None)
    facts = {
        "scene": ", ".join(filter(None, [*scene, "a ground" * bool(problem.ground)])),
        "outer medium" if len(problem.media) > 1 else "medium": str(problem.media[0]),
        "sources": ", ".join(sources) or "none",
        "method": case.method,
        **({} if case.harmonic is None else {"tones": _tones_text(case.harmonic.tolist())}),
        "tolerance": f"{case.tolerance:g}" if case.tolerance else "none",
        "outputs": ", ".join(outputs) or "none",
    }
    notes = [str(layout.fault)] * bool(layout.fault) + list(case.notes)
    return _card("Case", case.title, facts, notes, partial(geometry_figure, layout))


def _result_card(result: Result) -> str:
    """With its accuracy, and a figure of an output that it has stored."""
    facts = {
        "method": result.method,
        "resolution": resolution_text(result.resolution),
        "estimated error": error_text(result),
    }
    first = "tone" if result.errors else "time"
    for name, shape in outputs_of(result).items():
        nouns = ["shot", first, *_DIMENSIONS[name]][-len(shape) :]
        facts[name.replace("_", " ")] = " × ".join(map(counted, shape, nouns))
    return _card("Result", result.title, facts, result.warnings, partial(_result_figure, result))


def _tones_text(tones: Sequence[float]) -> str:
    if len(tones) == 1:
        return f"one, at {tones[0]:.6g}"
    return f"{len(tones)} from {min(tones):.6g} to {max(tones):.6g}"


def _result_figure(result: Result) -> Figure:
    """Of the first output that it has. One with several shots shows its geometry."""
    stored, far, receivers = result.snapshots, result.far_field, result.receivers
    if stored and stored.total.ndim == 3:
        if result.errors:
            frames: FieldFrames = tone_frames(result, frequencies=[float(stored.axis[1].max())])
        else:
            frames = frames_of(stored, "total", [_liveliest(stored)])
        return FieldFigure(result, checked_frames(result, frames), dpi=_IMAGE_DPI).figure
    if far and far.pattern.ndim == 2:
        return polar_figure(result)
    if receivers and receivers.total.ndim == 2:
        return traces_figure(result)
    return geometry_figure(solved_layout(result))


def _liveliest(stored: Snapshots) -> int:
    """The frame with the most scattered energy, judged from a sample: they may be on a disk."""
    count, ny, nx = stored.scattered.shape
    sample = np.s_[:: 1 + ny // _PIXELS_TRIED, :: 1 + nx // _PIXELS_TRIED]
    tried = evenly(np.arange(count), _FRAMES_TRIED).tolist()
    return max(tried, key=lambda index: np.nansum(stored.scattered[index, *sample] ** 2))


def _card(
    kind: str,
    title: str,
    facts: Mapping[str, str],
    warnings: Sequence[str],
    draw: Callable[[], Figure],
) -> str:
    rows = "".join(
        f'<tr style="background-color:transparent"><th style="{_CELL}">{name}</th>'
        f'<td style="{_CELL}">{verbatim(text)}</td></tr>'
        for name, text in facts.items()
    )
    if (more := len(warnings) - _MOST_WARNINGS) > 0:
        warnings = [*warnings[:_MOST_WARNINGS], f"and {more} more"]
    notes = "".join(f'<div style="{_WARNING}">{verbatim(one_line(w))}</div>' for w in warnings)
    return (
        '<div style="display:flex;flex-wrap:wrap;gap:8px 24px;align-items:flex-start">'
        '<div style="flex:0 1 26em;overflow-wrap:anywhere">'
        f"<div><b>{kind}: {verbatim(one_line(title))}</b></div>"
        f'<table style="margin:6px 0">{rows}</table>{notes}</div>'
        f"<div>{_picture(draw)}</div></div>"
    )


def _picture(draw: Callable[[], Figure]) -> str:
    try:
        with noting_missing_letters([]):
            figure = InlineFigure.adopt(draw())
            width = round(_PAGE_DPI * figure.get_figwidth())
            return image(figure.png(_IMAGE_DPI), "png", "a figure", width)
    except WavebieError as error:
        return verbatim(f"no figure: {one_line(str(error))}")
