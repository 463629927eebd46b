name: Standing shock
description: >-
  Gas arrives at Mach 100 and leaves at a quarter of its speed, 12,500 times its pressure. The
  equations are not in conservative form, yet viscous heating alone keeps the jumps right to one
  part in 10⁴. The entropy rises a few cells ahead of the density. The bump that drifts downstream
  is left from the start.
define:
  mach: 100  # of the gas that arrives
  gamma: 5/3  # the ratio of specific heats
  cs: sqrt(gamma)  # upstream, where ρ = p = 1
  nu: mach * cs * dx
  compression: (gamma + 1) * mach**2 / ((gamma - 1) * mach**2 + 2)
  pressure: 1 + gamma * mach**2 * (1 - 1 / compression)
  behind: (1 + tanh(x / (2 * dx))) / 2
mesh:
  x: {n: 1000, range: [-0.25, 4.75], centred: true}  # long, so that start-up waves do not return
boundaries: {x: held}
gas: {eos: ideal, gamma: gamma, cs0: cs}
viscosity: {nu: nu}
conduction: {chi: 0.05 * nu}
initial:
  ux: mach * cs * (1 + (1 / compression - 1) * behind)
  rho: compression ** behind
  p: pressure ** behind
time: {end: 4 / mach, courant: 0.4}
output: {series: 0.04 / mach, slices: 0.08 / mach}
