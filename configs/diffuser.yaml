# A quadratic-residue diffuser: seven wells between thin fins, designed for 500 Hz.
title: A diffuser of seven wells
domain: exterior
c: 343                   # metres, seconds and hertz
curves:
# Well n is (n² mod 7) × 49 mm deep, for n from -3 to 3.
- name: block
  shape: polygon
  vertices: [[-0.35, -0.22], [0.35, -0.22],
             [0.35, -0.098], [0.25, -0.098], [0.25, -0.196], [0.15, -0.196],
             [0.15, -0.049], [0.05, -0.049], [0.05, 0], [-0.05, 0], [-0.05, -0.049], [-0.15, -0.049],
             [-0.15, -0.196], [-0.25, -0.196], [-0.25, -0.098], [-0.35, -0.098]]
# Each fin rises from the higher of the two floors beside it.
- {shape: polyline, vertices: [[-0.35, -0.098], [-0.35, 0]]}
- {shape: polyline, vertices: [[-0.25, -0.098], [-0.25, 0]]}
- {shape: polyline, vertices: [[-0.15, -0.049], [-0.15, 0]]}
- {shape: polyline, vertices: [[0.15, -0.049], [0.15, 0]]}
- {shape: polyline, vertices: [[0.25, -0.098], [0.25, 0]]}
- {shape: polyline, vertices: [[0.35, -0.098], [0.35, 0]]}
sources: {type: plane, direction: -90}
harmonic: {from: 250, to: 4000, bands: 3}
far_field: {count: 360}
tolerance: 1e-3
