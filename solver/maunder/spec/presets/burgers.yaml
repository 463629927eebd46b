name: Burgers shock
description: >-
  The kink of Burgers' equation, in which steepening balances viscosity, should keep its shape for
  ever. Its error falls some fifty times with each halving of `define.mesh_reynolds`. With
  `define.speed` it travels.
define:
  mesh_reynolds: 1  # U δx/ν, with the jump 2U = 2
  speed: 0  # at which the kink travels
  nu: dx / mesh_reynolds
mesh:
  x: {n: 100, range: [-1, 1]}
boundaries: {x: held}
gas: {eos: burgers}
viscosity: {nu: nu}
initial:
  ux: speed - tanh(x / (2 * nu))
time: {end: 1, courant: 0.4}
output: {series: 0.01, slices: 0.02}
