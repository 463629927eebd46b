"""Linear instabilities."""

from maunder.analysis import fit_growth
from maunder.validation.findings import Findings, study, within
from maunder.validation.laboratory import Laboratory


@study(
    "mri",
    "Magnetorotational instability",
    "The preset mri-linear holds the fastest mode of a Keplerian flow in a vertical field, whose "
    "dispersion relation gives the growth rate 3Ω/4.",
)
def magnetorotational(lab: Laboratory) -> Findings:
    series = lab.series("mri-linear", None, interval=0.5)
    yield within(0.01, "growth rate, over Ω", fit_growth(series["urms"], 12).rate, 0.75)


@study(
    "convection",
    "Onset of convection",
    "The preset convection-onset runs at two Rayleigh numbers, and the growth rate is interpolated "
    "to zero. The expected value is that of Gough et al. (1976).",
)
def convection(lab: Laboratory) -> Findings:
    below, above = (
        fit_growth(lab.series("convection-onset", {"define.Ra": ra}, interval=1)["urms"], 30).rate
        for ra in (1150, 1250)
    )
    yield within(0.02, "critical Rayleigh number", 1150 + 100 * below / (below - above), 1189)
