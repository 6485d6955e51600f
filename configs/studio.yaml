# The impulse response of a 6 by 4 m room with a partition and one absorbing wall.
title: A room with a partition
c: 343                   # metres, seconds and hertz
# With rigid walls, modes that graze the one absorber would ring for seconds.
boundary: {type: impedance, admittance: 0.05}
curves:
- name: walls
  shape: rectangle
  width: 6
  height: 4
  edges: {1: {type: impedance, admittance: 0.3}}   # bottom, right, top and left are 0 to 3
- {name: partition, shape: polyline, vertices: [[0, -2], [0, 0.5]]}
sources:
# A closed room keeps the mean of a signal as an offset, which `highpass` takes out.
# That may be up to a fifth of the bandwidth.
- {type: point, position: [-2, -1], signal: {type: impulse, bandwidth: 1000, highpass: 60}}
receivers: [[2, 1], [-1, 1.2]]
time: {end: 0.5}
tolerance: 1e-5          # the foot of the decay is 45 dB down, and must stand clear of the error
