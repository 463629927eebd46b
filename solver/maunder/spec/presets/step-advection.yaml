name: Step advection
description: >-
  Two steps, each about a cell wide, are carried five times round a periodic box. Centred
  differences need a little diffusion to keep them free of wiggles, and the higher their order the
  less. Halve `define.diffusion` to see the wiggles appear.
define:
  diffusion: 0.01  # in units of u δx
  courant: 0.3  # the time step, in units of δx/u
  k: 2 * pi
mesh:
  x: {n: 60, range: [0, 1]}
flow: {prescribed: [1, 0, 0]}
scalar: {diffusivity: diffusion * dx}
initial:
  cc: tanh(cos(k * (x - dx / 2)) / (k * dx))  # each step is centred on a point
time: {end: 5, step: courant * dx}
output: {series: 0.02, slices: 0.1}
