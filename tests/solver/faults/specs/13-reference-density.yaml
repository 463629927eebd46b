# A user who gives gas.rho0 and no initial density expects rho = 1000 and the sound speed cs0. But a
# field that is left out is zero, so right is a warning that names initial.rho.
mesh:
  x: {n: 16, range: [0, 1]}
gas: {eos: ideal, cs0: 1, rho0: 1000}
time: {end: 1}
