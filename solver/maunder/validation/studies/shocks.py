"""Shock tubes and standing shocks."""

from collections.abc import Iterator

import numpy as np
from xarray import Dataset

from maunder import exact
from maunder.validation.figures import Figure, axis, line, points, printed
from maunder.validation.findings import Check, Findings, study, within
from maunder.validation.laboratory import ENDS, Laboratory
from maunder.validation.measures import crossing
from maunder.validation.paper import FIGURE, Original

_PRESETS = {10: "shock-tube", 100: "shock-tube-100", 1000: "shock-tube-1000"}
_ORIGINALS = {10: FIGURE[5], 100: FIGURE[6], 1000: FIGURE[7]}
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
_DOWNSTREAM = slice(0.15, 0.5)
_NAMES = {"rho": "density", "ux": "velocity", "p": "pressure", "ss": "entropy"}
#: The paper's ratios across the strongest shocks in an ideal gas of γ = 5/3.
_LIMITS = {"rho": 4, "ux": 1 / 4}


@study(
    "shock-tubes",
    "Shock tubes",
    "The presets shock-tube, shock-tube-100 and shock-tube-1000 run to t = 0.12 with the paper's "
    "constant viscosities, and are compared with the inviscid Riemann solution. The expected "
    "errors are an independent program's. The drift in energy is the sharpest check, since a "
    "fault in the viscous heating raises it a hundredfold.",
    "The paper gives figures but no errors, box or end time for these runs. As it says, the "
    "strongest tube is visibly off: the viscosity that holds its shock also heats its rarefaction.",
    paper="Figs. 5 to 7",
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
            yield from _profiles(
                f"Jump of 1:{ratio}", end, _ORIGINALS[ratio], logarithmic=("rho", "p")
            )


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
    case: str, end: Dataset, paper: Original, logarithmic: tuple[str, ...] = ()
) -> Iterator[Figure]:
    for name, symbol in _SYMBOLS.items():
        x, up = end["x"], axis(symbol, log=name in logarithmic)
        traces = [points("computed", x, end[name]), line("inviscid", x, end[f"{name}_exact"])]
        yield Figure(f"{case}: {_NAMES[name]}", axis("x"), up, traces, paper)


@study(
    "standing-shock",
    "Standing shock at Mach 100",
    "The preset standing-shock runs with and without heat conduction. Means over 0.15 < x < 0.5 "
    "are compared with the Rankine-Hugoniot values. The ripples that conduction removes, and the "
    "lead of the entropy, are expected from an independent program. The runs take its step, "
    "δt = 0.15 δx²/ν, since the ripples depend on it.",
    paper="Fig. 8",
)
def standing(lab: Laboratory) -> Findings:
    step = {"time.step": "0.2 * dx**2 / (4/3 * nu)"}
    conducting = lab.profiles("standing-shock", step)
    plain = lab.profiles("standing-shock", {**step, "conduction.chi": 0})
    for case, end, ripple in (("χ = 0.05 ν", conducting, 0.0), ("χ = 0", plain, 0.037)):
        behind = end.sel(x=_DOWNSTREAM)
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
    yield from _profiles("Mach 100", conducting.sel(x=slice(-0.1, 0.1)), FIGURE[8])


@study(
    "jumps",
    "Jumps against Mach number",
    "The presets standing-shock and polytropic-shock run at several strengths, with γ = 5/3. Their "
    "downstream means are compared with the jump conditions. An ideal gas is compressed at most "
    "fourfold, and a polytropic one without limit. Lines are the conditions, and points the runs.",
    "In the polytropic jump conditions the exponent is the polytrope's Γ, and the pressure force "
    "is minus the gradient of the pseudo-enthalpy; the paper prints γ, and a plus.",
    paper="Figs. 9 and 10",
)
def jumps(lab: Laboratory) -> Findings:
    measured = {
        "ideal": [_jump(lab.profiles("standing-shock", {"define.mach": m})) for m in (3, 10, 30)],
        "polytropic": [
            _jump(lab.profiles("polytropic-shock", {"define.compression": c})) for c in (3, 6, 20)
        ],
    }
    for gas, runs in measured.items():
        for run in runs:
            known = _known_jump(run["mach"], 5 / 3, gas)
            for name in ("rho", "ux", "p"):
                case = f"{gas}, Mach {run['mach']:.3g}: ratio of {_SYMBOLS[name]}"
                yield within(1e-3, case, run[name], known[name])

    machs = np.geomspace(1, 100, 60)
    across = axis("upstream Mach number", log=True, tickvals=[1, 3, 10, 30, 100], tickformat="d")
    for label, gamma, shown, limits, paper in (
        ("5/3", 5 / 3, measured, _LIMITS, FIGURE[9]),
        ("1.0001", 1.0001, {}, {}, FIGURE[10]),
    ):
        for name, symbol in _SYMBOLS.items():
            traces = []
            for colour, gas in enumerate(measured):
                curve = [_known_jump(mach, gamma, gas)[name] for mach in machs]
                traces.append(line(gas, machs, curve, colour, "dot" if colour else "solid"))
                if runs := shown.get(gas, []):
                    traces.append(
                        points(gas, [r["mach"] for r in runs], [r[name] for r in runs], colour)
                    )
            if name in limits:
                traces.append(printed(machs[-1:], [limits[name]]))
            up = axis("s₂ − s₁") if name == "ss" else axis(f"{symbol}₂/{symbol}₁", log=True)
            yield Figure(f"γ = {label}: {_NAMES[name]}", across, up, traces, paper)


def _jump(end: Dataset) -> dict[str, float]:
    """The upstream Mach number, the ratios of ρ, u and p across a standing shock, and Δs."""
    ahead, behind = end.isel(x=0), end.sel(x=_DOWNSTREAM).mean("x")
    return {
        "mach": float(ahead["ux"] / (5 / 3 * ahead["p"] / ahead["rho"]) ** 0.5),
        **{name: float(behind[name] / ahead[name]) for name in ("rho", "ux", "p")},
        "ss": float(behind["ss"] - ahead["ss"]) if "ss" in end else 0.0,
    }


def _known_jump(mach: float, gamma: float, gas: str) -> dict[str, float]:
    shock = exact.RankineHugoniot(mach, gamma, polytropic=gas == "polytropic")
    jumps = (shock.density_ratio, shock.velocity_ratio, shock.pressure_ratio, shock.entropy_jump)
    return dict(zip(_SYMBOLS, jumps, strict=True))
