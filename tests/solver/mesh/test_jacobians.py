"""The paper's recurrences for J and K, against direct differentiation of the mesh."""

import numpy as np
import sympy

from maunder.analysis import advance_jacobians
from tests.solver.helpers import assert_close, box, final_state, small

PLACE = sympy.symbols("x y z")
FLOW = ["0.3*sin(y) + 0.2*cos(x + z)", "0.3*cos(x - y)", "0.2*sin(x)*cos(z) + 0.1*sin(y)"]
STEP, STEPS, POINTS = 0.1, 4, 24


def by_recurrence(places):
    """Where Euler steps take some points, and J and K there."""
    flow = sympy.sympify(FLOW)
    slope = [[u.diff(i) for i in PLACE] for u in flow]
    curvature = [[[d.diff(i) for i in PLACE] for d in row] for row in slope]
    sample = sympy.lambdify(PLACE, [flow, slope, curvature])
    first, second = np.eye(3), np.zeros((3, 3, 3))
    for _ in range(STEPS):
        velocity, *derivatives = map(np.array, zip(*(sample(*p) for p in places), strict=True))
        first, second = advance_jacobians(first, second, *derivatives, STEP)
        places = places + STEP * velocity
    return places, first, second


def test_recurrences_give_the_jacobians_of_the_mesh_that_the_solver_moves():
    spec = small(
        mesh=box(x=POINTS, y=POINTS, z=POINTS) | {"motion": "flow"},
        flow={"prescribed": FLOW},
        scalar={},
        time={"end": STEP * STEPS, "step": STEP},
    )
    end = final_state(spec, overrides={"numerics.stepper": "euler"}).transpose("x", "y", "z")
    labels = np.stack(np.meshgrid(end.x, end.y, end.z, indexing="ij"), axis=-1)
    moved = np.stack([end.sx, end.sy, end.sz], axis=-1)

    def gradient(f):
        """With respect to the labels, by Fourier transforms. The new index comes last."""
        k = np.fft.fftfreq(POINTS, 1 / POINTS)
        slopes = (
            np.fft.ifft(1j * k * np.fft.fft(np.moveaxis(f, axis, -1))).real for axis in range(3)
        )
        return np.stack([np.moveaxis(s, -1, axis) for axis, s in enumerate(slopes)], axis=-1)

    first = np.linalg.inv(np.eye(3) + gradient(moved))
    second = np.einsum("...kip,...pj->...kij", gradient(first), first)

    some = (slice(None, None, 5),) * 3
    found = by_recurrence(labels[some].reshape(-1, 3))
    for values, direct in zip(found, (labels + moved, first, second), strict=True):
        assert_close(values, direct[some].reshape(values.shape), within=1e-6)
