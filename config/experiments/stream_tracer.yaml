# Rhodamine WT in a mountain stream, 306.4 m below where it was poured in. Units: m, s and ppb.
# The second derivative is storage in the stream bed, which gives the tail t^(-1 - g).
# data/README.md credits the measurements.
description: A pulse of dye in a stream (H. J. Andrews Experimental Forest)
gamma: [{order: 1}, {order: g, weight: beta}]
parameters: {g: 0.3, beta: 0.001, v: 0.12, K: 0.3, m: 40000}
domain: [-30, 340]  # far enough from the source and the sensor to stand for a long stream
initial: 0
drift: v
diffusivity: K
# A source and not an initial value, which would load the stream bed as well.
source: {point: 0, amount: "m * (t < 1)"}
breakpoints: [1]
left: reflecting
right: {neumann: 0}
fit:
  data: data/stream_tracer.csv
  columns: {t: t_s, value: c_ppb}
  at: 306.4
  free: {g: [0.05, 1], beta: [0, inf], v: [0, inf], K: [0, inf], m: [0, inf]}
  residuals: log
