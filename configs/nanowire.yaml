# The plasmon of a silver wire: its scattering width against wavelength.
title: A silver wire, 50 nm across
domain: exterior
# With c = 1 and lengths in nm, a frequency is one over the wavelength in vacuum.
curve:
  shape: circle
  radius: 25
  inside:
    # Near Johnson and Christy's silver from 330 to 360 nm. For their own table, as
    # refractiveindex.info has it, say index: {file: Johnson.yml, unit: 1000} instead.
    drude: {plasma: 1/122, damping: 1/9000, background: 6.5}
    polarization: H
sources: {type: plane, direction: 0}
harmonic: {wavelengths: {from: 320, to: 460, count: 281}}
far_field: {count: 72}
