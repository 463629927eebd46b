name: Keplerian wind-up on scattered points
description: >-
  A thousand points orbit a mass, and wind up the field lines of A = x, here the scalar c.
  Derivatives come from polynomials fitted to whichever points are nearest. With `define.eta=0` each
  point keeps its value, and the spiral is the exact one.
define:
  eta: 0.02  # the diffusivity
  inner: 0.3  # the radius of the innermost orbit
mesh:
  points: {n: 1000, x: [inner**2, 1], y: [0, 2*pi], degree: 2, neighbours: 28}
  map: {x: sqrt(x) * cos(y), y: sqrt(x) * sin(y)}  # spreads the points evenly over a ring
  motion: flow
boundaries: {x: held, y: open}  # the ring's edges keep their values; in y it closes on itself
flow: {prescribed: [-y / r**1.5, x / r**1.5, 0]}  # circular orbits with GM = 1
scalar: {diffusivity: eta}
initial: {cc: x}
time: {end: 2}
numerics: {backend: numpy}
output: {slice_fields: [cc], series: 0.02}
