title: A pulse over a T-shaped barrier on grass
c: 343
ground: {boundary: {type: impedance, flow_resistivity: 200000}}
curves:
- {shape: polyline, vertices: [[0, 0], [0, 3]]}
- {shape: polyline, vertices: [[-0.5, 3], [0.5, 3]]}
sources:
- {type: point, position: [-4, 0.5], signal: {type: ricker, frequency: 600}}
receivers: [[6, 1.5], [10, 1.5]]
time: {end: 0.06, samples: 1001}
tolerance: 1.0e-2
