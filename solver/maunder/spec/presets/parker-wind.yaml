name: Parker wind
description: >-
  Isothermal gas, put in near a smoothed point mass, settles into Parker's wind, which passes the
  speed of sound at r ≈ 1. The line is that steady state. Changing `define.mass_loss` scales the
  density and leaves the velocity as it is.
define:
  mass_loss: 1  # the mass put in per unit time
  width: 0.15  # of the source
  xi: exp(-(r / width)**2) / (pi**1.5 * width**3)
mesh:
  geometry: spherical
  x: {n: 200, range: [0, 4]}
boundaries:
  x: {lower: axis, upper: open}
gas: {eos: isothermal}
viscosity: {nu: 0.5 * dx}
gravity:
  point_mass: {gm: 2, softening: 0.4}
sources: {mass: mass_loss * xi, comoving: true}
initial:
  ux: r / sqrt(1 + r**2 / 4)
  rho: 0.7 * mass_loss * (1 + (r / 0.4)**2) ** -1.5
time: {end: 30}
output: {series: 0.1, slices: 0.5}
