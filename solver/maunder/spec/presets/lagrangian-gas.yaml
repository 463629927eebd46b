name: Isothermal gas on a Lagrangian mesh
description: >-
  Two streams of isothermal gas collide, and the points, which move with them, crowd into the dense
  layer between the two shocks. Each point keeps its mass. Set `mesh.motion=fixed` to compare with
  points at rest.
define:
  Mach: 1.5  # of each stream; the layer's density is (Mach/2 + sqrt(1 + Mach²/4))², here 4
mesh:
  x: {n: 200, range: [-1, 1]}
  motion: flow
boundaries: {x: held}
gas: {eos: isothermal, cs0: 1}
viscosity: {nu: 0.5 * dx}
initial:
  ux: -Mach * tanh(x / (2 * dx))
time: {end: 0.35}
