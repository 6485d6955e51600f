"""A result from its HDF5 layout. Whatever does not fit the layout raises."""

import json
from typing import Any

import h5py

from wavebie.arrays import Real, Values
from wavebie.results.model import (
    CurveDensity,
    FarField,
    Receivers,
    Result,
    Shots,
    Snapshots,
    ToneErrors,
)

Lead = tuple[int, ...]
"""The number of shots, which comes first in the shape of a field; empty if there are none."""


def read_result(file: h5py.File, load_snapshots: bool) -> Result:
    """Everything in memory but, unless `load_snapshots`, the two snapshot fields."""
    attributes, curves = file.attrs, file["curves"]
    modes = _dataset(file, "mode", None)[()]
    # Listing the groups raises if they are damaged, where `in` may only answer no.
    groups = list(file)
    shots = _shots(file["shots"]) if "shots" in groups else None
    lead = () if shots is None else (len(shots),)
    return Result(
        title=_text(file, "title"),
        method=_text(file, "method"),
        case=_text(file, "case"),
        error_estimate=float(attributes["error_estimate"]),
        tolerance=float(attributes["tolerance"]) if "tolerance" in list(attributes) else None,
        resolution=dict(json.loads(_text(file, "resolution"))),
        expansion=dict(json.loads(_text(file, "expansion"))),
        warnings=tuple(json.loads(_text(file, "warnings"))),
        modes=modes,
        curves=tuple(_curve(curves[str(index)], lead, len(modes)) for index in range(len(curves))),
        receivers=_receivers(file["receivers"], lead) if "receivers" in groups else None,
        snapshots=_snapshots(file["snapshots"], lead, load_snapshots)
        if "snapshots" in groups
        else None,
        unknowns=_unknowns(file["network"], lead) if "network" in groups else None,
        far_field=_far_field(file["far_field"], lead) if "far_field" in groups else None,
        errors=_errors(file["errors"], lead) if "errors" in groups else None,
        shots=shots,
    )


def _shots(group: h5py.Group) -> Shots:
    position = _dataset(group, "position", None, 2)[()]
    names = "direction", "error_estimate"
    return Shots(position, *(_dataset(group, name, len(position))[()] for name in names))


def _far_field(group: h5py.Group, lead: Lead) -> FarField:
    frequency, angle = (_dataset(group, name, None)[()] for name in ("frequency", "angle"))
    pattern = _dataset(group, "pattern", *lead, len(frequency), len(angle))[()]
    cross_section = _dataset(group, "cross_section", *lead, len(frequency))[()]
    total = _dataset(group, "total", *pattern.shape)[()] if "total" in group else None
    return FarField(frequency, angle, pattern, cross_section, total)


def _errors(group: h5py.Group, lead: Lead) -> ToneErrors:
    frequency = _dataset(group, "frequency", None)[()]
    estimate, scale = (
        _dataset(group, name, *lead, len(frequency))[()] for name in ("estimate", "scale")
    )
    return ToneErrors(frequency, estimate, scale)


def _first_axis(group: h5py.Group) -> tuple[int, Real | None, Real | None]:
    """Its length, then the times and the frequencies, of which one is None."""
    steady = "frequency" in group
    values = _dataset(group, "frequency" if steady else "time", None)[()]
    return len(values), None if steady else values, values if steady else None


def _unknowns(group: h5py.Group, lead: Lead) -> tuple[Values, Values]:
    first, second = (
        _dataset(group, name, *lead, None, None) for name in ("unknowns", "check_unknowns")
    )
    return first[()], second[()]


def _curve(group: h5py.Group, lead: Lead, modes: int) -> CurveDensity:
    nodes = _dataset(group, "nodes", None, 2)[()]
    return CurveDensity(
        name=_text(group, "name"),
        nodes=nodes,
        normals=_dataset(group, "normals", len(nodes), 2)[()],
        density=_dataset(group, "density", *lead, modes, len(nodes))[()],
        check_density=_dataset(group, "check_density", *lead, None, None)[()],
    )


def _receivers(group: h5py.Group, lead: Lead) -> Receivers:
    points = _dataset(group, "points", None, 2)[()]
    count, time, frequency = _first_axis(group)
    total, scattered = (
        _dataset(group, name, *lead, count, len(points))[()] for name in ("total", "scattered")
    )
    coefficients = None
    if "coefficients" in group:
        coefficients = _dataset(group, "coefficients", *lead, None, len(points))[()]
    return Receivers(points, time, total, scattered, coefficients, frequency)


def _snapshots(group: h5py.Group, lead: Lead, load: bool) -> Snapshots:
    count, time, frequency = _first_axis(group)
    x, y = (_dataset(group, name, None)[()] for name in "xy")
    total, scattered = (
        _dataset(group, name, *lead, count, len(y), len(x)) for name in ("total", "scattered")
    )
    if load:
        total, scattered = total[()], scattered[()]
    return Snapshots(time, x, y, total, scattered, frequency)


def _dataset(group: h5py.Group, name: str, *shape: int | None) -> Any:
    """A dataset of numbers with this shape, in which None is any length."""
    dataset = group[name]
    if not isinstance(dataset, h5py.Dataset) or dataset.dtype.kind not in "iufc":
        raise ValueError(f"{dataset.name} does not hold numbers")
    if dataset.ndim != len(shape) or any(
        wanted not in (None, found) for wanted, found in zip(shape, dataset.shape, strict=True)
    ):
        raise ValueError(f"{dataset.name} has the wrong shape, {dataset.shape}")
    return dataset


def _text(group: h5py.Group, name: str) -> str:
    text = group.attrs[name]
    if not isinstance(text, str):
        raise ValueError(f"the attribute {name} is not text")
    return text
