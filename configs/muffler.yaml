# An expansion chamber, 0.4 m long and four times as wide as its pipes.
title: An expansion chamber
c: 343                   # metres, seconds and hertz
curve:
  shape: polygon
  vertices: [[-0.2, -0.025], [0, -0.025], [0, -0.1], [0.4, -0.1], [0.4, -0.025], [0.6, -0.025],
             [0.6, 0.025], [0.4, 0.025], [0.4, 0.1], [0, 0.1], [0, 0.025], [-0.2, 0.025]]
  edges:                 # edge n runs from vertex n to the next
    5: {type: impedance, admittance: 1}             # anechoic: a plane wave leaves with no echo
    11: {type: impedance, admittance: 1, data: 1}   # the piston, which lets echoes out too
receivers: [[0.6, 0]]
harmonic: {from: 10, to: 2000, count: 200}
tolerance: 1e-3
