name: Shock tube, 1:1000
description: >-
  Density and pressure jump by a factor of 1000. With constant viscosity the points visibly miss the
  inviscid solution, as in the paper, and approach it slowly as the mesh is refined. Setting
  `define.shock_viscosity` to 1 halves the error in density, but lets the shock run ahead.
define:
  ratio: 1000  # of the densities, and of the pressures, on the two sides
  shock_viscosity: 0  # 1 puts most of the viscosity where the flow converges
  cs: sqrt(5/3)
  viscosity: 2.4 * dx * cs
  jump: ratio ** (-(1 + tanh(x / (2 * dx))) / 2)
mesh:
  x: {n: 400, range: [-0.5, 0.5], centred: true}
boundaries: {x: held}
gas: {eos: ideal, gamma: 5/3, cs0: cs}  # so that s = 0 where ρ = p = 1
viscosity:
  nu: where(shock_viscosity, 0.1 * dx * cs, viscosity)
  shock: where(shock_viscosity, 4, 0)
conduction:
  chi: where(shock_viscosity, 0.1 * dx * cs, 0)
initial: {rho: jump, p: jump}
time: {end: 0.12, courant: 0.4}
output: {series: 0.001, slices: 0.002}
