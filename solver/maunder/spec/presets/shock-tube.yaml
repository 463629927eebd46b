name: Shock tube
description: >-
  Density and pressure jump by a factor of 10. A shock and a contact move right and a rarefaction
  moves left; the points should lie on the exact Riemann solution.
define:
  ratio: 10  # of the densities, and of the pressures, on the two sides
  shock_viscosity: 0  # 1 puts most of the viscosity where the flow converges
  cs: sqrt(5/3)
  viscosity: 0.6 * dx * cs
  jump: ratio ** (-(1 + tanh(x / (2 * dx))) / 2)
mesh:
  x: {n: 400, range: [-0.5, 0.5], centred: true}
boundaries: {x: held}
gas: {eos: ideal, gamma: 5/3, cs0: cs}  # so that s = 0 where ρ = p = 1
viscosity:
  nu: where(shock_viscosity, 0.1 * dx * cs, viscosity)
  shock: where(shock_viscosity, 2, 0)
conduction:
  chi: where(shock_viscosity, 0.1 * dx * cs, 0.05 * viscosity)
initial: {rho: jump, p: jump}
time: {end: 0.12, courant: 0.4}
output: {series: 0.001, slices: 0.002}
