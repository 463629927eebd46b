name: Polytropic shock
description: >-
  A standing shock in a gas with p ∝ ρ^γ, which conserves mass and momentum but loses the heat of
  the shock. Its compression has no limit: here it is 6, at Mach 3.7, where an ideal gas could
  never pass 4.
define:
  compression: 6  # the jump in density
  gamma: 5/3  # the polytropic exponent
  mach: sqrt((compression**gamma - 1) / (gamma * (1 - 1 / compression)))
  behind: (1 + tanh(x / (2 * dx))) / 2
mesh:
  x: {n: 1000, range: [-0.25, 4.75], centred: true}  # long, so that start-up waves do not return
boundaries: {x: held}
gas: {eos: polytropic, gamma: gamma}
viscosity: {nu: 2 * mach * dx}
initial:
  ux: mach * (1 + (1 / compression - 1) * behind)
  rho: compression ** behind
time: {end: 4 / mach, courant: 0.4}
output: {series: 0.04 / mach, slices: 0.08 / mach, slice_fields: [rho, ux, p]}
