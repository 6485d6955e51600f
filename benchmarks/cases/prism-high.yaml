title: A glass prism, 40 peak wavelengths round
domain: exterior
curve: {shape: polygon, vertices: [[-1, -0.6], [1, -0.6], [0, 1.1]], inside: {index: 1.5}}
sources:
- {type: plane, direction: 15, signal: {type: ricker, frequency: 4.5}}
receivers: [[3, -1], [3, 1], [-3, 0]]
time: {end: 10, samples: 801}
tolerance: 1.0e-3
