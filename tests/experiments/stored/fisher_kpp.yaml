# Logistic growth invades an empty region. With gamma = 1 the front's speed tends to 2 sqrt(rate).
description: A Fisher–KPP front
gamma: 0.8
parameters: {rate: 1}
domain: [0, 60]
cells: 300
initial: 1 / (1 + exp(2 * (x - 5)))
reaction: rate * u * (1 - u)
left: reflecting
right: reflecting
t_end: 20
tol: 1e-5
