name: Wave advection
description: >-
  A cosine on only 8 points is carried 20 times round a periodic box. The derivative scheme sets its
  error in phase, and the time stepper its loss of amplitude. Try other values of
  `numerics.derivative` and `numerics.stepper`.
define:
  courant: 0.4  # the time step, in units of δx/u
mesh:
  x: {n: 8, range: [0, 1]}
flow: {prescribed: [1, 0, 0]}
scalar: {diffusivity: 0}
initial: {cc: cos(2 * pi * x)}
time: {end: 20, step: courant * dx}
output: {series: 0.1, slices: 0.25}
