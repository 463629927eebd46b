# A viscous Keplerian box with no other flow is heated at nu S**2 = 0.225, so eint rises from 0.9 to 1.125.
mesh:
  x: {n: 8, range: [-0.5, 0.5]}
  y: {n: 8, range: [-0.5, 0.5]}
boundaries: {x: shearing}
gas: {eos: ideal, gamma: 5/3}
shear: {rate: -1.5}
rotation: {omega: [0, 0, 1]}
viscosity: {nu: 0.1}
time: {end: 1}
