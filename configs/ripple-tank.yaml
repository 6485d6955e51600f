# A sine passes two slits, and fringes build up behind them.
title: A sine through two slits
domain: exterior
curves:                  # the screen's far ends are too distant to be seen before `times` ends
- {shape: polyline, vertices: [[0, -17], [0, -1.75]]}
- {shape: polyline, vertices: [[0, -1.25], [0, 1.25]]}
- {shape: polyline, vertices: [[0, 1.75], [0, 17]]}
sources: {type: plane, direction: 0, signal: {type: sine, frequency: 1, ramp: 3}}
snapshots:
  times: {end: 12, samples: 97}
  x: [-1.95, 7.95, 100]  # no pixel lies on the screen
  y: [-4, 4, 81]
tolerance: 1e-2
