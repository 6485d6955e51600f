# A noise barrier beside a road, in metres, seconds and hertz.
title: Noise barrier, 3 m high
c: 343
ground: hard             # an endless floor at y = 0
curve:
  name: barrier
  shape: polygon
  vertices: [[-0.15, 0], [0.15, 0], [0.15, 3], [-0.15, 3]]
boundary: hard
sources:
- {type: point, position: [-4, 0.5], signal: {type: ricker, frequency: 150, delay: 0.012}}
receivers:
- [-2, 1.5]              # by the road
- [6, 1.5]               # a listener in the shadow
- [6, 8]                 # an upper window, in sight of the road
time: {end: 0.065, samples: 521}   # 8 kHz
snapshots:
  times: [0.018, 0.024, 0.03, 0.036, 0.042, 0.048]
  x: [-8, 9, 171]
  y: [-0.3, 9, 94]
tolerance: 1e-3
