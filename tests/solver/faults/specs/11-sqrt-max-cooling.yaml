# The gas is at T = 1.5, below the threshold of the cooling, so nothing happens: eint stays at 0.9.
mesh:
  x: {n: 16, range: [0, 1]}
gas: {eos: ideal, gamma: 5/3}
thermal:
  cooling: sqrt(max(T - 2, 0))
time: {end: 1}
