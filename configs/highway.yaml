# What a 3 m barrier between a road and grass saves, in thirds of an octave.
title: A plain barrier
c: 343                   # metres, seconds and hertz
ground:
  boundary: {type: impedance, flow_resistivity: 200000}   # grass, in Pa·s/m²
  patches: [{from: -10, to: 0, boundary: hard}]           # the road
curves:
- {name: barrier, shape: polyline, vertices: [[0, 0], [0, 3]]}
sources: {type: point, position: [-5, 0.5]}
receivers: [[20, 1.5], [50, 1.5], [100, 1.5]]
harmonic: {from: 100, to: 1600, bands: 3}
tolerance: 1e-2
