domain: exterior
curve: {shape: polygon, vertices: [[0, -1], [1, 0], [0, 1], [0.3, 0]]}
sources:
- {type: plane, direction: 0, signal: {type: ricker, frequency: 0.5}}
receivers: [[-1, 0], [2, 0.5]]
time: {end: 8, samples: 101}
tolerance: 1e-2
