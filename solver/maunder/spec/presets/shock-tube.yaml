name: Shock tube
description: >-
  Density and pressure jump by a factor of 10. A shock and a contact move right and a rarefaction
  moves left; the points should lie on the exact Riemann solution.
mesh:
  x: {n: 400, range: [-0.5, 0.5], centred: true}
boundaries: {x: held}
gas: {eos: ideal, gamma: 5/3, cs0: sqrt(5/3)}  # so that s = 0 where ρ = p = 1
viscosity: {nu: 0.6 * dx * sqrt(5/3)}
conduction: {chi: 0.03 * dx * sqrt(5/3)}
initial:
  rho: 10 ** (-(1 + tanh(x / (2 * dx))) / 2)
  p: 10 ** (-(1 + tanh(x / (2 * dx))) / 2)
time: {end: 0.12, courant: 0.4}
output: {series: 0.001, slices: 0.002}
