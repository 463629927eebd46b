name: Helical dynamo
description: >-
  Turbulence stirred by helical waves at k ≈ 3 amplifies a weak seed field. Watch the magnetic
  spectrum rise at all scales, then gather at k = 1, and a mean field appear along one axis.
mesh:
  x: {n: 32, range: [-pi, pi]}
  y: {n: 32, range: [-pi, pi]}
  z: {n: 32, range: [-pi, pi]}
gas: {eos: isothermal, cs0: 1}
viscosity: {nu: 5e-3}
magnetic: {eta: 5e-3}
forcing: {amplitude: 0.07, wavenumber: 3, helicity: 1}  # 98 wave vectors, of mean k = 3.134
initial:
  noise: {a: 1e-4}
time: {end: 1000}
output: {series: 1, spectra: 10, averages: 4, slices: 20}
