# A force-free field of a microgauss decays over a parsec, in cgs units. jrms is B/L = 3.3e-25 at t = 0, and the lost
# magnetic energy heats the gas: eint goes from 9.0e-13 to 1.33e-12, as in float64. A refusal would also be right.
define: {L: 3e18, B: 1e-6, c: 1e6, density: 1e-24}
mesh:
  x: {n: 32, range: [0, 2*pi*L]}
gas: {eos: ideal, cs0: c, rho0: density}
magnetic: {eta: c * L}
initial: {rho: density, ay: B * L * sin(x / L), az: B * L * cos(x / L)}
numerics: {precision: float32}
time: {end: L / c}
