name: Advection on a round mesh
description: >-
  A square mesh is bent into a disc, and a differential rotation winds a scalar up on it. The flow
  turns a corner of the mesh at each diagonal, yet the spiral should stay round and follow the exact
  solution.
define:
  power: 8   # of the map; larger even numbers make the rim rounder
  width: 0.4 # of the vortex, which turns once in 2π at its centre
  Omega: exp(-(r / width)**2) * max(1 - r**2 / 0.9**2, 0)**2
mesh:
  x: {n: 96, range: [-1, 1]}
  y: {n: 96, range: [-1, 1]}
  map: {circle: power}
boundaries: {x: held, y: held}
flow: {prescribed: [-y * Omega, x * Omega, 0]}
scalar: {diffusivity: 0}
initial: {cc: x}
time: {end: 4*pi}
output: {slice_fields: [cc]}
