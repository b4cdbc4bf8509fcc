description: Every method, in a sweep
γ: 0.5
domain: [0, pi]
cells: 20
initial: sin(x)
t_end: 1
tol: 1e-3
dt: 0.05
times: {formula: t_end * s^3, count: 21}
exact: mittag_leffler(-t^gamma, gamma) * sin(x)
sweep: {method: [collocation, fixed_step, given_mesh, trial_and_error, predictive]}
