# A bump is let go in a stadium, whose round ends focus its echoes.
title: A bump in a stadium
curve: {shape: rectangle, width: 4, height: 2, round: 1}
initial:
  displacement: exp(-((x - 0.6)^2 + (y - 0.2)^2)/0.02)   # it must be negligible on the wall
snapshots:
  times: {end: 6, samples: 121}
  x: [-2, 2, 161]
  y: [-1, 1, 81]
tolerance: 1e-2
