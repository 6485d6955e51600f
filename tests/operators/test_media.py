"""The kernels of a medium, from those for the outer speed."""

import numpy as np
from exact_materials import wavenumber

from wavebie.kernels.families import Wavenumbers
from wavebie.operators.media import kernels_in, pieces_in
from wavebie.physics.media import Loss, LossyMedium


def test_a_lossy_medium_has_its_own_wavenumbers_and_pieces_that_resolve_them():
    loss = {"attenuation": 200.0, "frequency": 1.0, "power": 0.5}
    medium, c, s = LossyMedium(1.5, loss=Loss(**loss)), 2.0, np.array([0.3 + 2j, 6j])
    modes = Wavenumbers(s / c, 6 / c)
    own, exact = kernels_in(medium, modes, c), wavenumber(s, 1.5, loss)
    np.testing.assert_allclose(own.k, exact, rtol=1e-13)
    np.testing.assert_allclose([own.top, pieces_in(medium, modes.pieces, c).rate], abs(exact[1]))
