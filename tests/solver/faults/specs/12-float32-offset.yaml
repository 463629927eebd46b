# A moving patch of force in a box far from the origin. It adds the momentum 0.1 sqrt(pi) t = 0.0177, as in float64.
# A refusal would also be right.
define: {x0: 1e7}
mesh:
  x: {n: 64, range: [x0, x0 + 1]}
gas: {eos: isothermal}
viscosity: {nu: 0.01}
sources:
  momentum: [0, exp(-((x - t - x0 - 0.5) / 0.1)**2), 0]
numerics: {precision: float32}
time: {end: 0.1}
output:
  custom_series: {momentum: rho * uy}
