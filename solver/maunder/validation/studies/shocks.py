"""Shock tubes and standing shocks."""

from collections.abc import Iterator

import numpy as np
from xarray import Dataset

from maunder import exact
from maunder.validation.figures import Figure, axis, line, points
from maunder.validation.findings import Check, Findings, study, within
from maunder.validation.laboratory import ENDS, Laboratory
from maunder.validation.measures import crossing

_PRESETS = {10: "shock-tube", 100: "shock-tube-100", 1000: "shock-tube-1000"}
# By ratio: p and u at the contact, ρ to its left and to its right, and the speed of the shock.
_RIEMANN = {
    10: (0.276108, 0.878918, 0.462006, 0.178142, 2.003689),
    100: (0.057706, 1.683765, 0.180605, 0.024648, 2.833268),
    1000: (0.009444, 2.348667, 0.060966, 0.002884, 3.595145),
}
# By ratio and points: the L1 errors of ρ, u and p, and the errors in % of the plateaus.
_TUBES = {
    (10, 400): ((7.02e-3, 1.03e-2, 6.78e-3), (0.28, 0.25, 0.10, -1.29)),
    (10, 1600): ((2.59e-3, 3.39e-3, 2.31e-3), (0.08, 0.08, 0.01, -0.41)),
    (100, 400): ((1.10e-2, 3.52e-2, 1.25e-2), (3.8, 5.3, 2.2, -21)),
    (100, 1600): ((4.50e-3, 1.59e-2, 4.55e-3), (1.1, 1.5, -0.15, -6.2)),
    (1000, 400): ((1.25e-2, 9.71e-2, 1.60e-2), (12.5, 21, 8.4, -51)),
    (1000, 1600): ((5.66e-3, 1.03e-1, 6.19e-3), (6.3, 9.9, -1.0, -34)),
    (1000, 6400): ((2.34e-3, 5.86e-2, 2.24e-3), (2.0, 3.0, -1.7, -14)),
}
_SYMBOLS = {"rho": "ρ", "ux": "u", "p": "p", "ss": "s"}
_NAMES = {"rho": "density", "ux": "velocity", "p": "pressure", "ss": "entropy"}


@study(
    "shock-tubes",
    "Shock tubes",
    "The presets shock-tube, shock-tube-100 and shock-tube-1000 run to t = 0.12 with the paper's "
    "constant viscosities, and are compared with the inviscid Riemann solution. The expected "
    "errors are an independent program's. The drift in energy is the sharpest check, since a "
    "fault in the viscous heating raises it a hundredfold.",
    "The paper gives figures but no errors, box or end time for these runs. As it says, the "
    "strongest tube is visibly off: the viscosity that holds its shock also heats its rarefaction.",
)
def tubes(lab: Laboratory) -> Findings:
    for ratio, expected in _RIEMANN.items():
        tube = _riemann(ratio)
        contact, shock = tube.contact_velocity, tube.front_speeds[1]
        found = {
            "p at the contact": tube.contact_pressure,
            "u at the contact": contact,
            "ρ left of the contact": float(tube.profile(contact - 1e-9, 1).rho),
            "ρ behind the shock": float(tube.profile(contact + 1e-9, 1).rho),
            "speed of the shock": shock,
        }
        for (name, value), known in zip(found.items(), expected, strict=True):
            yield Check(f"1:{ratio}, Riemann solution: {name}", value, known, 1e-6)

    for (ratio, n), (norms, plateaus) in _TUBES.items():
        if lab.quick and n > 400:
            continue
        output = lab.run(_PRESETS[ratio], {"mesh.x.n": n}, series=ENDS, slices=ENDS)
        case, series, end = (
            f"1:{ratio}, {n} points",
            output["series"].isel(t=-1),
            output["slices"].isel(t=-1),
        )
        for name, norm in zip(("rho", "ux", "p"), norms, strict=True):
            yield within(
                0.1, f"{case}: L1 error of {_SYMBOLS[name]}", series[f"{name}_error"], norm
            )
        for (name, error), known in zip(_plateau_errors(ratio, end), plateaus, strict=True):
            # The expected values are known to two decimals.
            yield Check(f"{case}: error in {name}, %", error, known, max(0.15 * abs(known), 0.005))
        for name in ("mass", "energy"):
            yield Check(f"{case}: drift in {name}", series[f"{name}_drift"], 0, 3e-5)
        if n == 400:
            yield from _profiles(f"1:{ratio}", end, ("rho", "ux", "ss"), log_density=True)


def _riemann(ratio: float) -> exact.Riemann:
    return exact.Riemann(left=(1, 0, 1), right=(1 / ratio, 0, 1 / ratio))


def _plateau_errors(ratio: float, end: Dataset) -> Iterator[tuple[str, float]]:
    """In %, midway between the contact and the shock, or the contact and the tail of the fan."""
    tube, t = _riemann(ratio), float(end["t"])
    contact = tube.contact_velocity
    inside = tube.profile(contact - 1e-9, 1)
    tail = contact - np.sqrt(tube.gamma * inside.p / inside.rho)
    shocked, expanded = (t * (contact + edge) / 2 for edge in (tube.front_speeds[1], tail))
    for name, field, x in (
        ("u behind the shock", "ux", shocked),
        ("p behind the shock", "p", shocked),
        ("ρ behind the shock", "rho", shocked),
        ("ρ left of the contact", "rho", expanded),
    ):
        computed, known = (np.interp(x, end["x"], end[f]) for f in (field, f"{field}_exact"))
        yield name, float(100 * (computed / known - 1))


def _profiles(
    case: str, end: Dataset, names: tuple[str, ...], log_density: bool = False
) -> Iterator[Figure]:
    for name in names:
        x, up = end["x"], axis(_SYMBOLS[name], log=log_density and name == "rho")
        traces = [points("computed", x, end[name]), line("inviscid", x, end[f"{name}_exact"])]
        yield Figure(f"{case}: {_NAMES[name]}", axis("x"), up, traces)


@study(
    "standing-shock",
    "Standing shock at Mach 100",
    "The preset standing-shock runs with and without heat conduction. Means over 0.15 < x < 0.5 "
    "are compared with the Rankine-Hugoniot values. The ripples that conduction removes, and the "
    "lead of the entropy, are expected from an independent program. The ripples depend on the "
    "time step, which is therefore that program's, 0.15 δx²/ν.",
)
def standing(lab: Laboratory) -> Findings:
    step = {"time.step": "0.2 * dx**2 / (4/3 * nu)"}
    conducting = lab.profiles("standing-shock", step)
    plain = lab.profiles("standing-shock", {**step, "conduction.chi": 0})
    for case, end, ripple in (("χ = 0.05 ν", conducting, 0.0), ("χ = 0", plain, 0.037)):
        behind = end.sel(x=slice(0.15, 0.5))
        for name, known in {"ux": 32.28454, "rho": 3.998800, "p": 12499.75}.items():
            yield within(1e-4, f"{case}: {_SYMBOLS[name]} downstream", behind[name].mean(), known)
        spread = np.ptp(np.log(behind["rho"].values))
        yield Check(f"{case}: ripples in ln ρ", spread, ripple, 0.15 * ripple or 1e-5)
    x = conducting["x"].values
    density, entropy = (
        crossing(x, f, (f[0] + f[-1]) / 2)
        for f in (np.log(conducting["rho"].values), conducting["ss"].values)
    )
    yield within(0.15, "lead of s over ln ρ, in cells", (density - entropy) / (x[1] - x[0]), 4)
    yield from _profiles("Mach 100", conducting.sel(x=slice(-0.1, 0.1)), ("rho", "ux", "ss"))


@study(
    "jumps",
    "Jumps against Mach number",
    "The presets standing-shock and polytropic-shock run at several strengths, with γ = 5/3. Their "
    "downstream means are compared with the jump conditions. An ideal gas is compressed at most "
    "fourfold, and a polytropic one without limit.",
    "In the polytropic jump conditions the exponent is the polytrope's Γ, and the pressure force "
    "is minus the gradient of the pseudo-enthalpy; the paper prints γ, and a plus.",
)
def jumps(lab: Laboratory) -> Findings:
    runs = {
        "ideal": [lab.profiles("standing-shock", {"define.mach": m}) for m in (3, 10, 30)],
        "polytropic": [
            lab.profiles("polytropic-shock", {"define.compression": c}) for c in (3, 6, 20)
        ],
    }
    ratios = {"rho": "density_ratio", "ux": "velocity_ratio", "p": "pressure_ratio"}
    for name, ratio in ratios.items():
        traces, smooth = [], np.geomspace(1, 100, 60)
        for colour, (gas, ends) in enumerate(runs.items()):
            machs = [float((e["ux"] / np.sqrt(5 / 3 * e["p"] / e["rho"]))[0]) for e in ends]
            found = [float(e[name].sel(x=slice(0.15, 0.5)).mean() / e[name][0]) for e in ends]
            known, curve = (
                [getattr(exact.RankineHugoniot(m, polytropic=gas != "ideal"), ratio) for m in at]
                for at in (machs, smooth)
            )
            for mach, *values in zip(machs, found, known, strict=True):
                yield within(1e-3, f"{gas}, Mach {mach:.3g}: ratio of {_SYMBOLS[name]}", *values)
            traces += [line("", smooth, curve), points(gas, machs, found, colour)]
        up = axis(f"{_SYMBOLS[name]}₂/{_SYMBOLS[name]}₁", log=True)
        yield Figure(_NAMES[name].capitalize(), axis("upstream Mach number", log=True), up, traces)
