# Sixteen elements fire a 1 MHz burst in turn at a lossy inclusion in water.
title: An inclusion in water
domain: exterior
c: 1480                  # metres, seconds and hertz
density: 1000
curve:
  name: inclusion
  shape: circle
  radius: 0.005
  center: [0.002, -0.012]
  # An attenuation of 100 dB/m is 1 dB/cm.
  inside: {c: 1600, density: 1100, loss: {attenuation: 100, frequency: 1e6, power: 1.1}}
sources:
- type: point
  positions: &elements {line: {from: [-0.0075, 0], to: [0.0075, 0], count: 16}}
  signal: {type: burst, frequency: 1e6, cycles: 8, window: gaussian}
shots: each
receivers: *elements     # the same points; with --set, change both keys
time: {end: 36e-6}
tolerance: 1e-3
