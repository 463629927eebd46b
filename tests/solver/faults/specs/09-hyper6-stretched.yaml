# Under nu6 d6/dx6, sin(x) decays as exp(-nu6 t), so urms falls by the factor 0.980. Damping can never raise it.
mesh:
  x: {n: 16, range: [0, 2*pi], stretch: s + 0.1 * sin(2*pi*s)}
gas: {eos: burgers}
viscosity: {hyper6: 1e-4}
initial: {uy: sin(x)}
time: {end: 200}
