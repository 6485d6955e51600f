"""Values and normal derivatives at points, as targets or as sources."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.geometry.nodes.grid import Nodes


@dataclass(frozen=True, eq=False)
class Functionals:
    """Points with the functional `value u + slope·∇u` at each.

    As targets they test a field. As sources they are the same functional applied to `G`: a
    charge or a dipole. Since `slope` is the normal times the weight, matrices are dimensionless,
    and symmetric if `G` is.
    """

    anchor: Complex
    offset: Complex
    value: Real
    slope: Complex

    @classmethod
    def at(cls, points: Complex) -> Functionals:
        """Plain values, or unit charges."""
        zero = np.zeros(points.shape)
        return cls(points, zero + 0j, zero + 1, zero + 0j)

    @classmethod
    def on(cls, nodes: Nodes, charges: bool) -> Functionals:
        """Values at nodes, or else normal derivatives times the weights."""
        value = np.full(nodes.offset.shape, float(charges))
        return cls(nodes.anchor, nodes.offset, value, nodes.normal * (not charges))

    @classmethod
    def join(cls, parts: Sequence[Functionals]) -> Functionals:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    @property
    def points(self) -> Complex:
        return self.anchor + self.offset

    def __getitem__(self, key: Any) -> Functionals:
        return Functionals(self.anchor[key], self.offset[key], self.value[key], self.slope[key])

    def mirrored(self, height: float) -> Functionals:
        """The mirror images in the line `y = height`."""
        anchor = self.anchor.conj() + 2j * height
        return Functionals(anchor, self.offset.conj(), self.value, self.slope.conj())

    def apart(self, others: Functionals) -> Complex:
        """The vectors from the others to these, `(self, others)`, exact near a shared anchor."""
        return (self.anchor[:, None] - others.anchor) + (self.offset[:, None] - others.offset)

    def ravel(self) -> Functionals:
        return Functionals(*(getattr(self, field.name).ravel() for field in fields(self)))

    def __len__(self) -> int:
        return len(self.offset)
