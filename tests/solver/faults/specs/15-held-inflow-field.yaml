# A uniform flow carries the uniform field Bz = 0.3 through held ends, so nothing changes: bmax stays 0.3.
mesh:
  x: {n: 64, range: [0, 1]}
boundaries: {x: held}
gas: {eos: isothermal}
viscosity: {nu: 0.005}
magnetic: {eta: 0.005}
initial: {ux: 2, ay: 0.3 * x}
time: {end: 0.2}
