name: Collapse on a moving mesh
description: >-
  Gas without pressure falls from rest into a potential well, and carries a passive entropy c. The
  mesh falls with it and keeps the shrinking cloud resolved. With `mesh.motion=fixed` the same
  points lose it, and wiggle.
define:
  well: 0.4   # the width of the well, at whose middle all gas meets at t = π/2
  cloud: 0.15 # the radius of the cloud
mesh:
  x: {n: 65, range: [-1, 1]}
  y: {n: 65, range: [-1, 1]}
  motion: flow
boundaries: {x: open, y: open}
gas: {eos: burgers}
gravity: {potential: -well**2 * exp(-(x**2 + y**2) / (2 * well**2))}
scalar: {diffusivity: 0}
initial:
  cc: exp(-(r / cloud)**4)
time: {end: 1.5, courant: 0.4}
output: {slice_fields: [cc, ux, uy]}
