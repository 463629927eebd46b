name: Heated wind
description: >-
  Sources of mass and energy drive an ideal gas out of a potential well. The line is the steady wind
  without viscosity; in the run, viscous heating raises the entropy outwards. The gas escapes only
  if `define.power` exceeds about 5 times `define.mass_loss`.
define:
  mass_loss: 10  # the mass put in per unit time
  power: 60  # the energy put in per unit time
  width: 0.15  # of the source
  xi: exp(-(r / width)**2) / (pi**1.5 * width**3)
mesh:
  geometry: spherical
  x: {n: 200, range: [0, 4]}
boundaries:
  x: {lower: axis, upper: open}
gas: {eos: ideal, gamma: 5/3}
viscosity: {nu: 0.5 * dx}
gravity:
  point_mass: {gm: 2, softening: 0.4}
sources: {mass: mass_loss * xi, energy: power * xi}
initial:
  ux: r / sqrt(1 + r**2 / 4)
  rho: 0.7 * mass_loss * (1 + (r / 0.4)**2) ** -1.5
time: {end: 20}
output: {series: 0.1, slices: 0.5}
