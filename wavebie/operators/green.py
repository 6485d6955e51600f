"""The Green function of a region: that of the open plane, alone or with a mirror image."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex, Values
from wavebie.operators.couplings import Functionals


@dataclass(frozen=True)
class Green:
    """`G(x, y) = K₀(k|x - y|)/2π`, plus the same from each image of `y`, times its sign.

    `G` is symmetric, so the images of `x` serve as well. A point on a mirror is its own image, and
    counts twice; a layer there is said to be grounded. The open plane has no image.
    """

    def images(self, at: Functionals) -> list[tuple[int, Functionals]]:
        """The sign and the functionals of each image."""
        return []

    @property
    def image_count(self) -> int:
        return len(self.images(Functionals.at(np.empty(0, complex))))

    def images_of(self, points: Complex) -> list[tuple[int, Complex]]:
        """As `images`, for bare points."""
        return [(sign, image.points) for sign, image in self.images(Functionals.at(points))]

    def incident(self, free: Callable[[Functionals], Values], at: Functionals) -> Values:
        """The functionals of a source's field, from those that it has in the open plane."""
        return sum((sign * free(image) for sign, image in self.images(at)), free(at))

    def potential(
        self, free: Callable[[Complex], Values], targets: Complex, grounded: bool = False
    ) -> Values:
        """A layer's potential `(targets, ...)`, from the one that it has in the open plane."""
        if grounded:
            return 2 * free(targets)
        images = self.images_of(targets)
        # One call for all, since it sets the layer's panels up anew.
        values = free(np.concatenate([targets, *(points for _, points in images)]))
        own, *others = np.split(values, 1 + len(images))
        return sum((sign * each for (sign, _), each in zip(images, others, strict=True)), own)


@dataclass(frozen=True)
class MirroredGreen(Green):
    """With an image in the line `y = height`, measured from the scene's reference point.

    `parity` is its sign: 1 for a hard line, and -1 for a soft one.
    """

    height: float
    parity: int

    def images(self, at: Functionals) -> list[tuple[int, Functionals]]:
        return [(self.parity, at.mirrored(self.height))]
