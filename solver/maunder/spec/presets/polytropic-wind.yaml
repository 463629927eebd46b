name: Polytropic wind
description: >-
  A wind with p ∝ ρ^γ, solved for the potential enthalpy h + Φ. Unlike the isothermal wind, its
  speed depends on `define.mass_loss`, and its sonic point lies inside the source. The line is the
  steady wind without viscosity.
define:
  mass_loss: 10  # the mass put in per unit time
  width: 0.15  # of the source
  xi: exp(-(r / width)**2) / (pi**1.5 * width**3)
mesh:
  geometry: spherical
  x: {n: 200, range: [0, 4]}
boundaries:
  x: {lower: axis, upper: open}
gas: {eos: polytropic, gamma: 5/3}
viscosity: {nu: 0.5 * dx}
gravity:
  point_mass: {gm: 2, softening: 0.4}
sources: {mass: mass_loss * xi}
initial:
  ux: r / sqrt(1 + r**2 / 4)
  rho: 0.7 * mass_loss * (1 + (r / 0.4)**2) ** -1.5
time: {end: 20}
output: {series: 0.1, slices: 0.5, slice_fields: [rho, ux, p, hh]}
numerics: {variables: enthalpy}
