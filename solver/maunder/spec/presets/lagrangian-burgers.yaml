name: Burgers kink on a Lagrangian mesh
description: >-
  The points move with the flow into a standing kink, and should stay on the exact profile. They
  pile up in its middle, so viscosity makes the step ever shorter; `mesh.motion=damped` slows that.
define:
  Re: 1  # the mesh Reynolds number δx U/ν at the start; the paper tries 0.5 to 2
mesh:
  x: {n: 100, range: [-1, 1]}
  motion: flow
boundaries: {x: held}
gas: {eos: burgers}
viscosity: {nu: dx / Re}
initial:
  ux: -tanh(x * Re / (2 * dx))
time: {end: 0.12, min_step: 1e-9}
