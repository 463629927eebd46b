# An isothermal gas at rest in the well r**2/2, with a point at the origin, where the force is zero. It must run as
# it does with (x**2 + y**2)/2, which ends with umax = 1.8e-4.
mesh:
  x: {n: 33, range: [-1, 1]}
  y: {n: 33, range: [-1, 1]}
boundaries:
  x: {lower: {}, upper: {}}
  y: {lower: {}, upper: {}}
gas: {eos: isothermal}
viscosity: {nu: 0.01}
gravity: {potential: r**2 / 2}
initial: {lnrho: -r**2 / 2}
time: {end: 0.2}
