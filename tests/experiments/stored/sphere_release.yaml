# A uniformly loaded sphere empties into a perfect sink. x is the radius.
# The figure's mean over the volume is the fraction not yet released.
description: Release from a sphere into a perfect sink
geometry: sphere
x: sin(pi * s / 2)  # the nodes crowd at the surface, where the first gradient is steep
cells: 100
initial: 1
left: reflecting
right: {dirichlet: 0}
t_end: 10
t_eval: {formula: t_end * s^8, count: 201}  # a smooth release curve in the solution files
tol: 1e-5
sweep: {gamma: [0.4, 0.6, 0.8, 1]}
