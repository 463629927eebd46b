"""A wave, a step and a kink, carried by a flow."""

import math
from functools import cache

import numpy as np
from scipy.optimize import brentq
from xarray import Dataset

from maunder import exact
from maunder.validation.figures import Figure, axis, line, points
from maunder.validation.findings import Check, Findings, Row, Table, study, within
from maunder.validation.laboratory import Laboratory
from maunder.validation.paper import FIGURE, SCHEME_NAMES, TABLE

# By stepper, Courant number and scheme: the amplitude loss in % and the phase lag in degrees, as
# expected and then as printed.
_WAVES = {
    ("rk4", 0.6, "order2"): (1.04, 719.35, 1, 720),
    ("rk4", 0.6, "order4"): (1.81, 87.41, 2, 87),
    ("rk4", 0.6, "order6"): (1.92, 13.40, 2, 13),
    ("rk4", 0.6, "order10"): (1.94, 2.90, 2, 2.9),
    ("rk4", 0.6, "spectral"): (1.94, 2.71, 2, 2.8),
    ("williamson", 0.4, "order2"): (9.86, 716.35, 10, 716),
    ("williamson", 0.4, "order4"): (13.92, 82.67, 14, 83),
    ("williamson", 0.4, "order6"): (14.46, 8.41, 14, 8),
    ("williamson", 0.4, "order10"): (14.53, -2.12, 15, -2.1),
    ("williamson", 0.4, "spectral"): (14.54, -2.31, 15, -2.3),
    ("williamson", 0.3, "order2"): (4.32, 717.29, 4, 717),
    ("williamson", 0.3, "order4"): (6.19, 84.16, 6.3, 84),
    ("williamson", 0.3, "order6"): (6.44, 9.98, 6.6, 10),
    ("williamson", 0.3, "order10"): (6.48, -0.54, 6.6, -0.6),
    ("williamson", 0.3, "spectral"): (6.48, -0.73, 6.6, -0.8),
    ("rk4", 0.4, "spectral"): (0.26, 0.56, 0.3, 0.6),
    ("rk4", 1.0, "spectral"): (21.42, 18.03, 21, 18),
}
_STEPPER_NAMES = {"williamson": "RK3", "rk4": "RK4"}

# The scheme, ν/(u δx), and the wiggle that is left.
_WIGGLES = (
    ("order6", 0.01, 0.0051),
    ("order6", 0.005, 0.0285),
    ("order10", 0.005, 0.0025),
    ("spectral", 0.002, 0.0135),
    ("order2", 0.05, 0.089),
)
_LOW_ORDERS = ("order2", "order4")
# The least ν/(u δx) for a wiggle of 0.01, with δt = 0.3 δx and 0.4 δx; and what the paper uses.
_LEAST_DIFFUSION = {
    "order2": (0.070, 0.070, 0.05),
    "order4": (0.016, 0.015, None),
    "order6": (0.0079, 0.0067, 0.01),
    "order10": (0.0032, 0.0045, 0.005),
    "spectral": (0.0023, 0.0045, 0.002),
}

# The largest error, by mesh Reynolds number.
_KINKS = {0.125: 1.08e-8, 0.25: 6.72e-7, 0.5: 3.73e-5, 1: 1.26e-3, 2: 5.70e-2}


@study(
    "wave-advection",
    "Wave advection",
    "The preset wave-advection carries a cosine on 8 points through 20 periods, in equal steps of "
    "Courant number c. The expected values follow from each scheme's amplification factor.",
    paper="Tables 3 and 4",
)
def wave(lab: Laboratory) -> Findings:
    losses, lags = {}, {}
    for (stepper, courant, scheme), (loss, lag, printed_loss, printed_lag) in _WAVES.items():
        step = 20 / math.ceil(160 / courant - 1e-9)
        changes = {"numerics.stepper": stepper, "numerics.derivative": scheme, "time.step": step}
        slices = lab.run("wave-advection", changes, slices=2)["slices"]
        # The Fourier amplitude, relative to that of the exact wave.
        ratio = 2 * (slices["cc"] * np.exp(-2j * np.pi * (slices["x"] - slices["t"]))).mean("x")
        lost, behind = 100 * (1 - abs(ratio[-1])), np.degrees(np.unwrap(np.angle(ratio))[-1])
        case, name = (stepper, courant, scheme), f"{stepper}, c = {courant}, {scheme}"
        losses[case] = Check(f"{name}: amplitude loss, %", lost, loss, 0.02, printed_loss)
        lags[case] = Check(f"{name}: phase lag, degrees", behind, lag, 0.02, printed_lag)
        yield from (losses[case], lags[case])

    def block(upper: str, lower: str, cases: list[tuple[str, float, str]]) -> list[Row]:
        return [
            Row(upper, [losses[case] for case in cases], "%"),
            Row(lower, [lags[case] for case in cases], "°"),
        ]

    schemes = list(dict.fromkeys(scheme for *_, scheme in _WAVES))
    blocks = [
        block(_STEPPER_NAMES[stepper], f"c = {courant}", [(stepper, courant, s) for s in schemes])
        for stepper, courant, scheme in _WAVES
        if scheme == schemes[0]
    ]
    yield Table(("Stepper", *(SCHEME_NAMES[scheme] for scheme in schemes)), blocks, TABLE[3])
    spectral = [case for case in _WAVES if case[2] == "spectral"]
    spectral.sort(key=lambda case: (_STEPPER_NAMES[case[0]], case[1]))
    columns = [f"{_STEPPER_NAMES[stepper]} c = {courant}" for stepper, courant, _ in spectral]
    yield Table(("Error", *columns), [block("amplitude", "phase", spectral)], TABLE[4])


@study(
    "step-advection",
    "Step advection",
    "The preset step-advection carries two steps five times round 60 points. The wiggle is how far "
    "the profile then overshoots ±1, and ν is in units of u δx. The expected values are an "
    "independent program's.",
    "At second order the paper's ν = 0.05 leaves a wiggle of 9%; it takes 0.07 to bring that down "
    "to 1%. The paper judges wiggles by eye and gives no time step, on which the higher orders "
    "depend, so its other values are met only roughly.",
    "In a box of length 1 the profile must be tanh(cos(kx)/(k δx)), and five passages take 5L/u.",
    paper="Figs. 2 and 3",
)
def step(lab: Laboratory) -> Findings:
    @cache
    def carried(scheme: str, nu: float, courant: float = 0.3) -> Dataset:
        changes = {"numerics.derivative": scheme, "define.diffusion": nu, "define.courant": courant}
        return lab.profiles("step-advection", changes)

    def wiggle(*case: str | float) -> float:
        return max(float(abs(carried(*case)["cc"]).max()) - 1, 0)

    for scheme, nu, expected in _WIGGLES:
        yield within(0.15, f"{scheme}, ν = {nu}: wiggle", wiggle(scheme, nu), expected)
    for scheme, nu, _ in (*_WIGGLES[:4], ("order4", 0.016, None), _WIGGLES[4]):
        end = carried(scheme, nu)
        traces = [points("computed", end["x"], end["cc"]), line("exact", end["x"], end["cc_exact"])]
        title, up = (
            f"{SCHEME_NAMES[scheme]}, ν = {nu} u δx".capitalize(),
            axis("f", range=[-1.2, 1.2]),
        )
        yield Figure(title, axis("x"), up, traces, FIGURE[3 if scheme in _LOW_ORDERS else 2])

    def least(scheme: str, courant: float, near: float) -> float:
        return brentq(lambda nu: wiggle(scheme, nu, courant) - 0.01, near / 2, near * 2, rtol=0.02)

    for scheme, (*values, paper) in () if lab.quick else _LEAST_DIFFUSION.items():
        for courant, expected in zip((0.3, 0.4), values, strict=True):
            name = f"{scheme}, δt = {courant} δx: least ν for a wiggle of 0.01"
            yield within(0.15, name, least(scheme, courant, expected), expected, paper)


@study(
    "burgers",
    "Burgers shock",
    "The preset burgers holds a standing kink on 100 points until t = 1. The error is the largest "
    "distance from the exact kink, and its expected values are an independent program's.",
    "The paper finds that the error falls as δx⁵. That is a fair fit over its range of mesh "
    "Reynolds numbers, 0.5 to 2, but once the kink is resolved the slope is the scheme's 6.",
    paper="Fig. 4",
)
def burgers(lab: Laboratory) -> Findings:
    ends = {re: lab.profiles("burgers", {"define.mesh_reynolds": re}) for re in _KINKS}
    errors = {re: float(abs(end["ux"] - end["ux_exact"]).max()) for re, end in ends.items()}
    for re, expected in _KINKS.items():
        yield within(0.1, f"mesh Reynolds number {re}: error", errors[re], expected)
    yield Check("slope from 0.5 to 2", math.log(errors[2] / errors[0.5], 4), 5.3, 0.1, paper=5)
    yield Check("slope from 0.125 to 0.25", math.log2(errors[0.25] / errors[0.125]), 6, 0.1)

    computed, known = [], []
    for colour, re in enumerate((0.5, 1, 2)):
        x, between = ends[re]["x"], np.linspace(-0.25, 0.25, 201)
        kink = exact.BurgersKink(1, -1, nu=float(x[1] - x[0]) / re).profile(between, 0)
        computed.append(points(f"Re = {re}", x, ends[re]["ux"], colour))
        known.append(line("exact", between, kink))
    yield Figure("The kink", axis("x", range=[-0.25, 0.25]), axis("u"), computed + known, FIGURE[4])
    reynolds = np.array(list(errors))
    traces = [
        points("computed", reynolds, list(errors.values())),
        line("slope 6", reynolds, errors[0.125] * (reynolds / 0.125) ** 6),
        line("paper: slope 5", reynolds, errors[1] * reynolds**5, dash="dot"),
    ]
    across = axis("mesh Reynolds number U δx/ν", log=True, tickvals=list(errors))
    yield Figure("Convergence", across, axis("largest error", log=True), traces, FIGURE[4])
