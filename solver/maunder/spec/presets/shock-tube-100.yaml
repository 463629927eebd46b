name: Shock tube, 1:100
description: >-
  Density and pressure jump by a factor of 100. The constant viscosity that holds this shock also
  heats the rarefaction, which lowers the density left of the contact. Set `define.shock_viscosity`
  to 1 to confine it to the shock.
define:
  ratio: 100  # of the densities, and of the pressures, on the two sides
  shock_viscosity: 0  # 1 puts most of the viscosity where the flow converges
  cs: sqrt(5/3)
  viscosity: 1.6 * dx * cs
  jump: ratio ** (-(1 + tanh(x / (2 * dx))) / 2)
mesh:
  x: {n: 400, range: [-0.5, 0.5], centred: true}
boundaries: {x: held}
gas: {eos: ideal, gamma: 5/3, cs0: cs}  # so that s = 0 where ρ = p = 1
viscosity:
  nu: where(shock_viscosity, 0.1 * dx * cs, viscosity)
  shock: where(shock_viscosity, 3, 0)
conduction:
  chi: where(shock_viscosity, 0.1 * dx * cs, 0)
initial: {rho: jump, p: jump}
time: {end: 0.12, courant: 0.4}
output: {series: 0.001, slices: 0.002}
