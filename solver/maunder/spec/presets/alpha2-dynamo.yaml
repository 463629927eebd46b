name: α² dynamo
description: >-
  A mean-field dynamo whose α and turbulent diffusivity are quenched alike. A force-free wave grows
  at the rate 0.1, then creeps towards ⟨B²⟩ = 5 on the resistive time scale, as the large-scale
  field of helical turbulence does. As it stands it takes about 1 s on two cores.
define: {quenching: 2}  # α_B = η_B, with B_eq = 1
mesh:
  z: {n: 32, range: [0, 2*pi]}
magnetic: {eta: 0.01}
mean_field: {alpha: -0.2, alpha_quenching: quenching, eta_turbulent: 0.09, eta_quenching: quenching}
initial:
  beltrami:
    b: {amplitudes: [0, 0, 1e-3], wavenumber: -1}
time: {end: 400, max_step: 0.1}
output: {series: 1, spectra: 10, averages: 2, slices: 10}
