# A uniformly loaded sphere empties into a perfect sink. x is the radius.
description: Release from a sphere into a perfect sink
geometry: sphere
domain: [0, 1]
initial: 1
right: {dirichlet: 0}
t_end: 10
t_eval: {formula: t_end * s^4, count: 201}  # a smooth release curve in the solution files
tol: 1e-5
sweep: {gamma: [0.4, 0.6, 0.8, 1]}
curve: {observe: 1 - mean, label: fraction released}
