# A photonic crystal of 10 by 10 rods, and the band of frequencies that it stops.
title: A crystal of 10 × 10 rods
domain: exterior
# With c = 1 and a spacing of 1, a frequency is the spacing over the wavelength.
curve:
  name: rod
  shape: circle
  radius: 0.2
  inside: {index: 2.98, polarization: E}   # alumina, whose permittivity is 8.9
  center: [-4.5, -4.5]   # of the first rod
  array: {count: [10, 10], spacing: [1, 1]}
sources: {type: plane, direction: 0}
receivers: [[5, 0]]      # just behind the last row; move it if you change `count`
harmonic: {from: 0.15, to: 0.55, count: 81}
tolerance: 1e-2
