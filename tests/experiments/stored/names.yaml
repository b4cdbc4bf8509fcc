# Its own names are keys, columns or words of later releases.
gamma: 0.7
parameters: {fit: 2, species: 0.5, curve: 1, inf: 3, mean: 0.25, point: 1, order: 2, vectorized: 1}
domain: [0, inf]
cells: 15
initial: where(x < point, x^order, 0)
diffusivity: species + mean * x
drift: breaks * error * rms
source: fit * (t < 0.5) * resolved_from * grid_order
reaction: -curve * u^2
left: {robin: {a: 1, b: 0.5, value: "min(t, vectorized)"}}
right: {neumann: 0}
t_end: 1
sweep: {breaks: [0.5], error: [1, -1], rms: [1], resolved_from: [1], grid_order: [1]}
