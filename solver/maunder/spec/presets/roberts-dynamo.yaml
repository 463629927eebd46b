name: Roberts dynamo
description: >-
  A steady array of helical rolls amplifies a weak field that does not act back. The field grows at
  the rate 0.10049 for η = 0.1, and decays if η is above 0.1811. As it stands it takes about 2 s on
  two cores.
define:
  n: 32  # points along x and y; z has half as many
mesh:
  x: {n: n, range: [-pi, pi]}
  y: {n: n, range: [-pi, pi]}
  z: {n: 16, range: [-pi, pi]}
flow:
  prescribed: [sin(x) * cos(y), -cos(x) * sin(y), sqrt(2) * sin(x) * sin(y)]
magnetic: {eta: 0.1}
initial: {ax: 1e-4 * cos(z)}  # the flow mixes no wavenumbers in z, so this selects kz = 1
time: {end: 60}
output: {series: 0.5, spectra: 2, averages: 0.5, slices: 2, slice_fields: [bx, by, bz, uz]}
