# The cross-section of a glass rod against frequency, and its whispering-gallery modes.
title: A glass rod
domain: exterior
# With c = 1 and lengths in µm, a frequency is one over the wavelength in vacuum.
curve: {shape: circle, radius: 1, inside: {index: 1.5, polarization: E}}
sources: {type: plane, direction: 0}
harmonic: {from: 0.05, to: 2.5, count: 1226}
far_field: {count: 180}
tolerance: 1e-4
