"""The kernels of a medium, from a batch of modes."""

import numpy as np
from exact_materials import wavenumber

from wavebie.green.plane.function import PlaneGreen
from wavebie.green.plane.tables import kernels_of
from wavebie.operators.modes import FrequencyModes
from wavebie.physics.media import Loss, LossyMedium


def test_a_lossy_medium_has_its_own_wavenumbers_and_pieces_that_resolve_them():
    loss = {"attenuation": 200.0, "frequency": 1.0, "power": 0.5}
    medium, s = LossyMedium(1.5, loss=Loss(**loss)), np.array([0.3 + 2j, 6j])
    modes = FrequencyModes(s, 6.0)
    own, exact = kernels_of(PlaneGreen(medium, 0j), modes), wavenumber(s, 1.5, loss)
    np.testing.assert_allclose(own.k, exact, rtol=1e-13)
    np.testing.assert_allclose([own.top, own.pieces.rate], abs(exact[1]))
