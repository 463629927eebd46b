name: Alfvén wave
description: >-
  A circularly polarised wave travels along a uniform field, five times round the box, while
  viscosity and resistivity damp it. Its magnetic pressure is uniform, so it solves the nonlinear
  equations exactly at any amplitude.
define:
  amplitude: 0.1  # of the wave
  field: 1  # the uniform field along which it travels
  k: 1  # its wavenumber
mesh:
  x: {n: 32, range: [-pi, pi]}
gas: {eos: isothermal, cs0: 2}  # fast sound keeps the wave from decaying into others
viscosity: {nu: 0.01}
magnetic: {eta: 0.01, imposed: [field, 0, 0]}
initial:
  uy: amplitude * sin(k * x)
  uz: amplitude * cos(k * x)
  ay: -amplitude / k * sin(k * x)
  az: -amplitude / k * cos(k * x)
time: {end: 10 * pi, courant: 0.4}
output: {series: 0.1, slices: 0.5}
