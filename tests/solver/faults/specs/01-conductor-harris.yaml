# A Harris sheet in pressure balance between conducting walls. By = tanh(x), so bmax is 1 and the gas stays at rest:
# a conductor keeps the tangential A at its initial value, which need not be zero.
mesh:
  x: {n: 128, range: [-5, 5]}
boundaries:
  x: {lower: {field: conductor}, upper: {field: conductor}}
gas: {eos: isothermal, cs0: 1}
viscosity: {nu: 0.01}
magnetic: {eta: 1e-4}
initial:
  az: -log(cosh(x))
  rho: 1 + 0.5 / cosh(x)**2
time: {end: 0.5}
