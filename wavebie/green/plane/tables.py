"""From a batch of modes to the kernels of a region, and their tables."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from wavebie.errors import CaseError
from wavebie.green.plane.kernels.families import KernelFamily, LaguerreKernels, Wavenumbers
from wavebie.green.plane.kernels.table import Table
from wavebie.green.protocol import Green
from wavebie.operators.modes import FrequencyModes, ModeBatch
from wavebie.operators.network_matrices import Shared
from wavebie.synthesis.transform import Transform

_TABLE_CELLS = 1 << 14, 1 << 16  # modes times pieces in a table: 8 MB, and 32 MB for a long run
_KEPT_CELLS = 1 << 16  # some 50 MB


def kernels_of(green: Green, modes: ModeBatch) -> KernelFamily:
    medium = green.medium
    if isinstance(modes, FrequencyModes):
        top = max(medium.wavenumber_bound(modes.top), modes.top / medium.c)
        return Wavenumbers(green.wavenumbers(modes), top)
    if not medium.is_lossless:
        raise CaseError("a medium with loss needs method: frequency")
    return LaguerreKernels(modes.kappa / medium.c, modes.N)


def tables_of(green: Green, modes: ModeBatch, shared: Shared) -> tuple[Table, Table]:
    """Of the kernels and of their factors of `ln r`. The regions of one medium share them."""
    if (tables := shared.get(green.medium)) is None:
        family = kernels_of(green, modes)
        tables = shared[green.medium] = Table(family), Table(family, log_factors=True)
    return tables


def tables_by_run(
    green: Green, transform: Transform, max_distance: float, long: bool = False
) -> Iterator[tuple[slice, Table]]:
    """Tables in the diagonal basis, each for a run of modes, small enough to span `max_distance`.

    `long` runs take more memory, and fewer passes over the targets. For the next field or shot, the
    transform keeps a table that holds all modes, and others that are asked for again, as long as
    few of their pieces have been needed.
    """
    family, kept, count = (
        kernels_of(green, transform.modes()),
        transform.kept,
        len(transform.labels),
    )
    if not isinstance(family, Wavenumbers):
        yield (
            slice(None),
            kept.setdefault(green.medium, Table(family, transform=transform.to_diagonal)),
        )
        return
    step = max(8, _TABLE_CELLS[long] // family.pieces.count(max_distance))
    for run in (slice(start, start + step) for start in range(0, count, step)):
        key, part = (green.medium, run.indices(count)), replace(family, k=family.k[run])
        if step >= count:
            yield run, kept.setdefault(key, Table(part))
            continue
        again, table = key in kept, kept.pop(key, Table(part))
        yield run, table
        worth = again and sum(each.cells for each in [table, *kept.values()]) <= _KEPT_CELLS
        kept[key] = table if worth else Table(part)
