# Steady conduction through two layers, from T = 2.1 to T = 1.5. The flux is 0.6/(0.5/0.01 + 0.5/0.04) = 0.0096 in
# both, so T is 1.62 at the join and its mean is 1.71.
mesh:
  x: {n: 32, range: [0, 1]}
boundaries:
  x: {lower: {heat: {cs2: 1.4}}, upper: {heat: {cs2: 1}}}
gas: {eos: ideal, gamma: 5/3}
viscosity: {nu: 0.02}
conduction:
  conductivity: where(x < 0.5, 0.01, 0.04)
initial:
  p: 0.6
  rho: 1 / (1.4 - 0.4 * x)
time: {end: 100}
output:
  custom_series: {temperature: T}
