# A stable isothermal atmosphere must stay at rest. Right is that, or a warning before the run that
# names viscosity.nu and the value that would keep it still.
mesh:
  z: {n: 64, range: [0, 8]}
boundaries:
  z: {lower: {}, upper: {}}
gas: {eos: ideal}
viscosity: {nu: 1e-3}
gravity: {acceleration: [0, 0, -1]}
initial: {rho: exp(-z), p: exp(-z)}
time: {end: 200}
