name: Convection with overshoot
description: >-
  An unstable layer, 0 < z < 1, lies between a stable one and a cooled lid. Plumes sink through it,
  overshoot, and stir gravity waves in the stable layer. Both show in the space-time diagram of the
  rms vertical velocity. As it stands it takes about 16 s on two cores.
define:
  n: 32  # points along x and y; z has twice as many
  flux: 0.01  # the heat flux into the bottom
  below: (1 - tanh(z / 0.05)) / 2
  above: (1 + tanh((z - 1) / 0.05)) / 2
  # ∇ = 1/(m + 1), for polytropic indices 3 and 1 under an isothermal lid.
  gradient: below / 4 + (1 - below - above) / 2
mesh:
  x: {n: n, range: [-1, 1]}
  y: {n: n, range: [-1, 1]}
  z: {n: 2 * n, range: [-1.68, 1.32]}
boundaries:
  z:
    lower: {heat: {flux: flux}}
    upper: {heat: {cs2: 1/3}}
gas: {eos: ideal, gamma: 5/3, cs0: sqrt(1/3)}
gravity: {acceleration: [0, 0, -1]}
conduction: {conductivity: 0.4 * flux / (gradient + above)}  # carries the flux up to the lid
thermal:
  relaxation: {temperature: 1/2, rate: 5 * above}
viscosity: {nu: 0.03 / n}
initial:
  hydrostatic: {gradient: gradient}
  noise: {u: 0.01}
time: {end: 200}
output:
  series: 1
  spectra: 10
  averages: 0.8
  slices: 2
  slice_fields: [uz, ss]
  slice_planes: {z: 0.8}
numerics: {precision: float32, upwind: [u, lnrho, ss]}
