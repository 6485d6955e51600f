"""A result laid out in HDF5, as docs/result-format.md describes."""

import json
import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import h5py
import numpy as np

from wavebie.arrays import Values
from wavebie.results.guarded import GuardedFile
from wavebie.results.model import CurveDensity, Field, Receivers, Result, Shots, Snapshots
from wavebie.version import __version__

FORMAT_VERSION = 3

_CHUNK_BYTES = 1 << 20  # HDF5's default cache holds one such chunk.
# NetCDF's way to say that a dimension has a name but no coordinates.
_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable.{:10d}"

Scale: TypeAlias = h5py.Dataset


def write_result(output: GuardedFile, result: Result) -> None:
    """Write everything. Snapshot fields that are already in this file are only given names."""
    with output.writing() as file:
        file.attrs.update(_attributes(result))
        mode = _coordinate(file, "mode", result.modes)
        axis = _dimension(file, "axis", 2)
        shot = _write_shots(file, result.shots, axis) if result.shots else []
        if result.receivers is not None:
            _write_receivers(file.create_group("receivers"), result.receivers, shot, axis)
        for name, values in zip(
            ("unknowns", "check_unknowns"), result.unknowns or (), strict=False
        ):
            group = file.require_group("network")
            sizes = zip(("mode", "index"), values.shape[-2:], strict=True)
            scales = [_dimension(group, f"{name}_{k}", n) for k, n in sizes]
            _array(group, name, values, [*shot, *scales])
        _write_tones(file, result, shot)
        curves = file.create_group("curves", track_order=True)
    for index, curve in enumerate(result.curves):
        with output.writing():
            _write_curve(curves.create_group(str(index)), curve, shot, mode, axis)
    if result.snapshots is not None:
        _write_snapshots(output, result.snapshots, shot)


def _attributes(result: Result) -> dict[str, Any]:
    tolerance = {} if result.tolerance is None else {"tolerance": float(result.tolerance)}
    return {
        "format_version": result.format_version,
        "wavebie_version": __version__,
        "title": _text(result.title),
        "method": _text(result.method),
        "error_estimate": float(result.error_estimate),
        **tolerance,
        "case": _text(result.case),
        "resolution": _json(dict(result.resolution)),
        "expansion": _json(dict(result.expansion)),
        "warnings": _json(result.warnings),
    }


def _write_shots(file: h5py.File, shots: Shots, axis: Scale) -> list[Scale]:
    """Returns the dimension that comes first in whatever depends on the shot."""
    shot, group = _coordinate(file, "shot", np.arange(len(shots))), file.create_group("shots")
    _array(group, "position", shots.position, (shot, axis))
    _array(group, "direction", shots.direction, (shot,))
    _array(group, "error_estimate", shots.error_estimate, (shot,))
    return [shot]


def _write_receivers(
    group: h5py.Group, receivers: Receivers, shot: list[Scale], axis: Scale
) -> None:
    time = _coordinate(group, *receivers.axis)
    receiver = _dimension(group, "receiver", len(receivers.points))
    _array(group, "points", receivers.points, (receiver, axis))
    _array(group, "total", receivers.total, (*shot, time, receiver))
    _array(group, "scattered", receivers.scattered, (*shot, time, receiver))
    if receivers.coefficients is not None:
        order = _coordinate(group, "order", np.arange(receivers.coefficients.shape[-2]))
        _array(group, "coefficients", receivers.coefficients, (*shot, order, receiver))


def _write_tones(file: h5py.File, result: Result, shot: list[Scale]) -> None:
    if far := result.far_field:
        group = file.create_group("far_field")
        scales = [_coordinate(group, name, getattr(far, name)) for name in ("frequency", "angle")]
        _array(group, "pattern", far.pattern, shot + scales)
        if far.total is not None:
            _array(group, "total", far.total, shot + scales)
        _array(group, "cross_section", far.cross_section, shot + scales[:1])
    if errors := result.errors:
        group = file.create_group("errors")
        scales = [*shot, _coordinate(group, "frequency", errors.frequency)]
        _array(group, "estimate", errors.estimate, scales)
        _array(group, "scale", errors.scale, scales)


def _write_curve(
    group: h5py.Group, curve: CurveDensity, shot: list[Scale], mode: Scale, axis: Scale
) -> None:
    group.attrs["name"] = _text(curve.name)
    node = _dimension(group, "node", len(curve.nodes))
    _array(group, "nodes", curve.nodes, (node, axis))
    _array(group, "normals", curve.normals, (node, axis))
    _array(group, "density", curve.density, (*shot, mode, node))
    modes, nodes = curve.check_density.shape[-2:]
    scales = _dimension(group, "check_mode", modes), _dimension(group, "check_node", nodes)
    _array(group, "check_density", curve.check_density, (*shot, *scales))


def _write_snapshots(output: GuardedFile, snapshots: Snapshots, shot: list[Scale]) -> None:
    total = _in_file(output, snapshots.total)
    scattered = _in_file(output, snapshots.scattered)
    with output.writing() as file:
        group = file.create_group("snapshots")
        scales = [
            _coordinate(group, *each)
            for each in (snapshots.axis, ("y", snapshots.y), ("x", snapshots.x))
        ]
        for name, dataset in (("total", total), ("scattered", scattered)):
            group[name] = dataset
            _attach(group[name], shot + scales)


def _in_file(output: GuardedFile, field: Field) -> h5py.Dataset:
    """The field as a dataset of this file, copied a frame at a time if it is elsewhere."""
    if isinstance(field, h5py.Dataset) and field.id.fileno == output.file.id.fileno:
        return field
    dataset = output.unnamed_dataset(field.shape, complex if field.dtype.kind == "c" else float)
    for index in np.ndindex(field.shape[:-2]):
        dataset[index] = field[index]
    return dataset


def _checksummed(group: h5py.Group, name: str, values: Values) -> h5py.Dataset:
    values = np.asarray(values)
    if not values.size:
        return group.create_dataset(name, data=values)
    rows = math.ceil(len(values) / math.ceil(values.nbytes / _CHUNK_BYTES))
    return group.create_dataset(
        name, data=values, chunks=(rows, *values.shape[1:]), fletcher32=True
    )


def _array(group: h5py.Group, name: str, values: Values, scales: Sequence[Scale]) -> None:
    _attach(_checksummed(group, name, values), scales)


def _attach(dataset: h5py.Dataset, scales: Sequence[Scale]) -> None:
    if dataset.shape != (expected := tuple(len(scale) for scale in scales)):
        raise ValueError(f"{dataset.name} has the shape {dataset.shape}, not {expected}")
    for index, scale in enumerate(scales):
        h5py.h5ds.attach_scale(dataset.id, scale.id, index)


def _coordinate(group: h5py.Group, name: str, values: Values) -> Scale:
    scale = _checksummed(group, name, values)
    scale.make_scale(name)
    return scale


def _dimension(group: h5py.Group, name: str, size: int) -> Scale:
    scale = group.create_dataset(name, (size,), "f4")
    scale.make_scale(_BARE_DIMENSION.format(size))
    return scale


def _text(text: str) -> str:
    """Text that HDF5 can hold: no NUL, and no undecodable bytes from a file's name."""
    return text.replace("\0", "\N{REPLACEMENT CHARACTER}").encode(errors="replace").decode()


def _json(data: Any) -> str:
    return json.dumps(data, default=lambda numpy_value: numpy_value.tolist())
