"""A result as an xarray tree, with the groups and names of its file."""

from __future__ import annotations

import json
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import numpy as np

from wavebie.errors import InputError
from wavebie.results.model import Result

if TYPE_CHECKING:
    import xarray

_GROUPS = {
    "receivers": ("receiver",),
    "snapshots": ("y", "x"),
    "far_field": ("angle",),
    "errors": (),
}
"""For each, the dimensions of its arrays that follow time or frequency."""
_OWN_DIMENSIONS = {"cross_section": ("frequency",), "coefficients": ("order", "receiver")}
_AXES = ("time", "frequency", "x", "y", "angle")
_COUNTED = ("shot", "receiver", "order")
_IN_EVERY_NODE = ("title", "error_estimate")  # so that they stay with a dataset that is taken out
_ATTRIBUTES = {
    "total": {"long_name": "total field"},
    "scattered": {"long_name": "scattered field"},
    "coefficients": {"long_name": "Laguerre coefficient of the scattered field"},
    "angle": {"units": "degrees"},
    "pattern": {"long_name": "far-field pattern"},
    "cross_section": {"long_name": "cross-section"},
    "estimate": {"long_name": "estimated error, relative to the peak"},
    "scale": {"long_name": "peak of the field"},
}


def to_xarray(result: Result) -> xarray.DataTree:
    """A node for each output that the result has. The arrays are shared, not copied."""
    try:
        from xarray import Dataset, DataTree
    except ImportError as error:
        raise InputError(
            "to_xarray needs xarray 2024.10 or newer: install wavebie with its `xarray` extra, "
            "or run `pip install --upgrade xarray`"
        ) from error
    attributes = _attributes(result)
    nodes = {"/": Dataset(attrs=attributes)}
    repeated = {name: attributes[name] for name in _IN_EVERY_NODE}
    for name, last in _GROUPS.items():
        if (group := getattr(result, name)) is not None:
            nodes[name] = Dataset(*_variables(group, last), attrs=repeated)
    return DataTree.from_dict(nodes)


def _variables(group: Any, last: tuple[str, ...]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The data and the coordinates. An array with one dimension to spare has shots in front."""
    arrays = {each.name: getattr(group, each.name) for each in fields(group)}
    arrays = {name: np.asarray(values) for name, values in arrays.items() if values is not None}
    first = "time" if "time" in arrays else "frequency"
    data: dict[str, Any] = {}
    coordinates: dict[str, Any] = {}
    for name, values in arrays.items():
        if name in _AXES:
            coordinates[name] = name, values, _ATTRIBUTES.get(name)
        elif name == "points":
            coordinates.update(x=("receiver", values[:, 0]), y=("receiver", values[:, 1]))
        else:
            dimensions = ("shot", *_OWN_DIMENSIONS.get(name, (first, *last)))[-values.ndim :]
            data[name] = dimensions, values, _ATTRIBUTES.get(name)
            sizes = zip(dimensions, values.shape, strict=True)
            coordinates.update({each: np.arange(size) for each, size in sizes if each in _COUNTED})
    return data, coordinates


def _attributes(result: Result) -> dict[str, Any]:
    """Only texts and numbers, since netCDF holds no booleans, mappings or None."""
    return {
        "title": result.title,
        "method": result.method,
        "error_estimate": result.error_estimate,
        **({} if result.tolerance is None else {"tolerance": result.tolerance}),
        "within_tolerance": int(result.within_tolerance),
        "resolution": json.dumps(dict(result.resolution)),
        "warnings": json.dumps(list(result.warnings)),
        "case": result.case,
    }
