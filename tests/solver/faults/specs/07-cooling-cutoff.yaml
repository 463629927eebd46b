# A uniform gas at T = 1.2 cools, and the cooling stops at T = 1. So T ends at 1, and is never lower.
mesh:
  x: {n: 16, range: [0, 10]}
gas: {eos: ideal, gamma: 5/3}
thermal:
  cooling: where(T > 1, 10 * sqrt(T), 0)
initial: {p: 0.48}
time: {end: 5}
output:
  custom_series: {temperature: T}
