name: Dynamo wave
description: >-
  An αΩ mean-field dynamo in one dimension. The field grows until quenching halts it, and travels
  towards +z: the slanted stripes of a butterfly diagram.
mesh:
  z: {n: 64, range: [-pi, pi]}
magnetic: {eta: 0.01}
mean_field: {alpha: 0.05, alpha_quenching: 1, eta_turbulent: 0.09}
shear: {rate: 1}
initial:
  ay: 1e-4 * sin(z)
time: {end: 500}
output: {series: 0.5, spectra: 10, averages: 1, slices: 5}
