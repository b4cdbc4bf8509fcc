# Fluorescence recovery after photobleaching. A protein moves in a wide, thin layer and binds to
# fixed sites. At t = 0 a laser bleaches a disc; x is the distance from its centre. The free
# protein refills the disc quickly, and the bound share returns only as fast as it unbinds.
description: Fluorescence recovery in a bleached disc, with and without binding
gamma: 0.8
parameters:
  radius: 1
  k_off: 0.1
  bound_share: k_on / (k_on + k_off)  # at equilibrium, before the bleach
geometry: cylinder
domain: [0, inf]
species:
  free:
    initial: (1 - bound_share) * (x > radius)
    diffusivity: 0.5
    reaction: k_off * bound - k_on * free
  bound:
    initial: bound_share * (x > radius)
    diffusivity: 0
    reaction: k_on * free - k_off * bound
t_end: 100
tol: 1e-4
sweep: {k_on: [0.1, 0]}
curve: {observe: mean, between: [0, radius], label: fluorescence in the disc}
