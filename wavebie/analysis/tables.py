"""Spectra as CSV files. No text in them is the user's, so none is a spreadsheet's formula."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from wavebie.analysis.far_spectra import FarSpectrum
from wavebie.analysis.levels import Levels
from wavebie.arrays import Real
from wavebie.results.marks import LEVELS_MARK


def write_table(found: Levels | FarSpectrum, path: Path, formula: Real | None = None) -> None:
    """Levels have a row for each frequency and receiver, and the others one for each frequency."""
    columns = _levels(found) if isinstance(found, Levels) else _far_spectrum(found)
    if found.edges is not None:
        columns.update(lower_edge=found.edges[:, :1], upper_edge=found.edges[:, 1:])
    if found.wavelength is not None:
        columns.update(wavelength=found.wavelength[:, None])
    if formula is not None:
        columns.update(formula=formula[:, None])
    spread = np.broadcast_arrays(*columns.values())
    rows = zip(*(each.ravel().tolist() for each in spread), strict=True)
    with path.open("w", encoding="ascii", newline="") as file:
        print(*columns, sep=",", file=file)
        file.writelines(",".join(map(repr, row)) + "\n" for row in rows)


def _levels(found: Levels) -> dict[str, np.ndarray]:
    places = found.frequency[:, None], np.arange(len(found.points)), *found.points.T
    columns = dict(zip(LEVELS_MARK.rstrip(",").split(","), places, strict=True))
    columns["level_dB" if found.quantity.startswith("level") else "insertion_loss_dB"] = found.level
    columns["uncertainty_dB"] = found.uncertainty
    if found.transfer is not None:
        columns.update(real=found.transfer.real, imaginary=found.transfer.imag)
    return columns


def _far_spectrum(found: FarSpectrum) -> dict[str, np.ndarray]:
    stem = "diffusion" if found.quantity.startswith("diffusion") else "cross_section"
    columns = {"frequency": found.frequency[:, None]}
    for i, column in enumerate(found.columns):
        name = stem if column == "result" else f"{column}_{stem}"
        columns[name] = found.value[:, i, None]
        columns[f"{name}_uncertainty"] = found.uncertainty[:, i, None]
    return columns
