"""Figures of a case, which need no solve."""

from collections.abc import Iterable, Mapping
from typing import Any

from matplotlib.figure import Figure

from wavebie.case.load import load_case
from wavebie.case.model import Case
from wavebie.plot.arguments import numbers, path_of
from wavebie.plot.caller import Caller, public
from wavebie.plot.draw.charts.material import band_of, material_figure
from wavebie.plot.draw.scene.geometry import geometry_figure, view_box
from wavebie.plot.draw.scene.layout import layout_of, read_case, read_layout, solved_layout
from wavebie.results.files import PathLike
from wavebie.results.model import Result
from wavebie.solver.restore import case_of

_WANTED = "a Case, a Result, a mapping with a case's keys, or the path of a case or a result"


@public
def geometry(
    caller: Caller,
    case: Case | Result | PathLike | Mapping[str, Any],
    *,
    view: Iterable[float] | None = None,
    dpi: float | None = None,
) -> Figure:
    """The curves, normals, nodes, sources and receivers, within `(xmin, xmax, ymin, ymax)`.

    A faulty scene is drawn too, with a ring at the fault, and a warning that says what it is.
    """
    box = view_box(numbers("view", view, 4))
    if isinstance(case, Result):
        layout = solved_layout(case)
    elif isinstance(case, Case | Mapping):
        layout = layout_of(_case(case))
    else:
        layout = read_layout(path_of(case, _WANTED))
    caller.begin(layout.case)
    return caller.deliver(geometry_figure(layout, box), dpi, layout.fault)


@public
def material(
    caller: Caller,
    case: Case | Result | PathLike | Mapping[str, Any],
    *,
    band: Iterable[float] | None = None,
    dpi: float | None = None,
) -> Figure:
    """Each wall's absorption, and each medium's loss and speed, over a `band` of frequencies."""
    asked, case = numbers("band", band, 2), _case(case)
    shown = band_of(case, asked)
    caller.begin(case)
    caller.record(band=shown)
    return caller.deliver(material_figure(case, shown), dpi)


def _case(source: Case | Result | PathLike | Mapping[str, Any]) -> Case:
    if isinstance(source, Case):
        return source
    if isinstance(source, Result):
        return case_of(source)
    return load_case(source) if isinstance(source, Mapping) else read_case(path_of(source, _WANTED))
