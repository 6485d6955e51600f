"""A result from its HDF5 layout. Whatever does not fit the layout raises."""

import json
from typing import Any

import h5py

from wavebie.arrays import Values
from wavebie.results.model import CurveDensity, Receivers, Result, Snapshots


def read_result(file: h5py.File, load_snapshots: bool) -> Result:
    """Everything in memory but, unless `load_snapshots`, the two snapshot fields."""
    attributes, curves = file.attrs, file["curves"]
    modes = _dataset(file, "mode", None)[()]
    # Listing the groups raises if they are damaged, where `in` may only answer no.
    groups = list(file)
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
        curves=tuple(_curve(curves[str(index)], len(modes)) for index in range(len(curves))),
        receivers=_receivers(file["receivers"]) if "receivers" in groups else None,
        snapshots=_snapshots(file["snapshots"], load_snapshots) if "snapshots" in groups else None,
        unknowns=_unknowns(file["network"]) if "network" in groups else None,
    )


def _unknowns(group: h5py.Group) -> tuple[Values, Values]:
    first, second = (_dataset(group, name, None, None) for name in ("unknowns", "check_unknowns"))
    return first[()], second[()]


def _curve(group: h5py.Group, modes: int) -> CurveDensity:
    nodes = _dataset(group, "nodes", None, 2)[()]
    return CurveDensity(
        name=_text(group, "name"),
        nodes=nodes,
        normals=_dataset(group, "normals", len(nodes), 2)[()],
        density=_dataset(group, "density", modes, len(nodes))[()],
        check_density=_dataset(group, "check_density", None, None)[()],
    )


def _receivers(group: h5py.Group) -> Receivers:
    points = _dataset(group, "points", None, 2)[()]
    time = _dataset(group, "time", None)[()]
    total, scattered = (
        _dataset(group, name, len(time), len(points))[()] for name in ("total", "scattered")
    )
    coefficients = None
    if "coefficients" in group:
        coefficients = _dataset(group, "coefficients", None, len(points))[()]
    return Receivers(points, time, total, scattered, coefficients)


def _snapshots(group: h5py.Group, load: bool) -> Snapshots:
    time, x, y = (_dataset(group, name, None)[()] for name in ("time", "x", "y"))
    total, scattered = (
        _dataset(group, name, len(time), len(y), len(x)) for name in ("total", "scattered")
    )
    if load:
        total, scattered = total[()], scattered[()]
    return Snapshots(time, x, y, total, scattered)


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
