name: Magnetorotational instability
description: >-
  A weak vertical field makes a Keplerian shear flow unstable. The box holds one wave of the fastest
  mode, k v_A = √(15/16) Ω, so that `urms` grows at the rate 0.75 Ω. With k v_A above √3 Ω the wave
  only oscillates. As it stands it takes about 1 s on two cores.
define:
  Omega: 1  # the rate of rotation
  q: 3/2  # the shear, −d ln Ω/d ln R
  vA: sqrt(15/16) * Omega  # the Alfvén speed of the vertical field
mesh:
  z: {n: 32, range: [-pi, pi]}
gas: {eos: isothermal, cs0: 1}
magnetic: {imposed: [0, 0, vA]}
rotation: {omega: [0, 0, Omega]}
shear: {rate: -q * Omega}
initial: {ux: 1e-10 * sin(z)}
time: {end: 20 / Omega}
output: {series: 0.1, averages: 0.2, slices: 0.5, slice_fields: [ux, uy, bx, by]}
