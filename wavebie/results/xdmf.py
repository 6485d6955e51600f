"""Snapshots for ParaView: an XDMF description, and a copy of the arrays beside it."""

import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Comment, Element, ElementTree, SubElement, indent

import numpy as np

from wavebie.results.guarded import GuardedFile
from wavebie.results.marks import CREATOR
from wavebie.results.model import Snapshots


def companion(path: Path) -> Path:
    """Where the arrays go: `NAME.xdmf.h5`, which is not where `NAME`'s result is."""
    # XDMF has no way to quote a file's name, and its readers split it at a colon.
    name = re.sub(r"[^\w.+-]", "_", path.name, flags=re.ASCII)
    if name != path.name:
        name = f"{zlib.crc32(path.name.encode(errors='replace')):08x}-{name}"
    return path.with_name(f"{name}.h5")


def write_xdmf(
    xml: Path, arrays: Path, arrays_name: str, snapshots: Snapshots, field: str, title: str
) -> None:
    """Write a series in time of grids in the plane `z = 0`.

    For steady tones the frequency stands for the time, and the field has three arrays.
    The description refers to `arrays` as `arrays_name`, the name that it will have.
    """
    times, frames = np.unique(snapshots.axis[1], return_index=True)
    # Readers take a flat 3-D grid more consistently than a 2-D one.
    shape = (1, len(snapshots.y), len(snapshots.x))
    axes = {"x": snapshots.x, "y": snapshots.y, "z": np.zeros(1)}

    parts: dict[str, Callable[[Any], Any]] = {field: np.real}
    if snapshots.frequency is not None:
        parts = {f"re_{field}": np.real, f"im_{field}": np.imag, f"abs_{field}": np.abs}

    output = GuardedFile(arrays)
    try:
        with output.writing() as file:
            file.attrs["creator"] = CREATOR
            file.update({name: np.asarray(axis, float) for name, axis in axes.items()})
        for index, frame in enumerate(frames):
            values = np.asarray(getattr(snapshots, field)[frame]).reshape(shape)
            with output.writing() as file:
                for name, part in parts.items():
                    file[f"{name}/{index}"] = np.asarray(part(values), float)
        output.close()
    finally:
        output.abandon()

    root = Element("Xdmf", Version="2.0")
    root.append(Comment(CREATOR))
    domain = SubElement(root, "Domain")
    printable = "".join(letter if letter.isprintable() else " " for letter in title)
    SubElement(domain, "Information", Name="title", Value=printable)
    series = SubElement(
        domain, "Grid", Name=field, GridType="Collection", CollectionType="Temporal"
    )
    for index, time in enumerate(times.tolist()):
        grid = SubElement(series, "Grid", Name=f"frame{index}", GridType="Uniform")
        SubElement(grid, "Time", Value=repr(time))
        SubElement(grid, "Topology", TopologyType="3DRectMesh", Dimensions=_dimensions(shape))
        geometry = SubElement(grid, "Geometry", GeometryType="VXVYVZ")
        for name, axis in axes.items():
            _refer(geometry, f"{arrays_name}:/{name}", axis.shape)
        for name in parts:
            kind = {"Name": name, "AttributeType": "Scalar", "Center": "Node"}
            _refer(SubElement(grid, "Attribute", kind), f"{arrays_name}:/{name}/{index}", shape)
    indent(root)
    ElementTree(root).write(xml, encoding="utf-8", xml_declaration=True)


def _refer(parent: Element, dataset: str, shape: tuple[int, ...]) -> None:
    layout = {"Dimensions": _dimensions(shape), "NumberType": "Float", "Precision": "8"}
    SubElement(parent, "DataItem", layout, Format="HDF").text = dataset


def _dimensions(shape: tuple[int, ...]) -> str:
    return " ".join(map(str, shape))
