# The fractional Fokker–Planck equation in the potential k x²/2, between reflecting walls.
# The Boltzmann profile exp(-k x²/2) is the equilibrium. The packet starts to one side of it.
description: Relaxation of a displaced packet in a harmonic well
gamma: 0.5
parameters: {k: 1, centre: 2, width: 0.4}
domain: [-5, 5]
cells: 200
drift: -k * x
initial: exp(-(x - centre)^2 / (2 * width^2)) / (width * sqrt(2 * pi))
left: reflecting
right: reflecting
t_end: 1000
tol: 1e-5
grid_error: true
