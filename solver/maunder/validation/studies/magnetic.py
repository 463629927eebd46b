"""Alfvén waves, and the field that outflows leave behind."""

import numpy as np

from maunder import exact
from maunder.validation.findings import Check, Findings, study, within
from maunder.validation.laboratory import Laboratory


@study(
    "alfven-wave",
    "Alfvén wave",
    "The preset alfven-wave carries a circularly polarised wave five times round 32 points. With "
    "ν = η it must travel at the Alfvén speed and decay at the rate ηk².",
)
def alfven_wave(lab: Laboratory) -> Findings:
    slices = lab.run("alfven-wave", slices=2)["slices"]
    amplitude = (slices["by"] * np.exp(-1j * slices["x"])).mean("x").values
    t = slices["t"].values
    yield within(1e-4, "speed", -np.polyfit(t, np.unwrap(np.angle(amplitude)), 1)[0], 1)
    yield within(1e-3, "decay rate", -np.polyfit(t, np.log(abs(amplitude)), 1)[0], 0.01)
    for name in ("uy", "by"):
        error = abs(slices[name] - slices[f"{name}_exact"]).max() / 0.1
        yield Check(f"largest error in {name}, over the amplitude", error, 0, 1e-3)


@study(
    "outflows",
    "Magnetisation by outflows",
    "The paper's estimate of the field that young stars leave in the Galaxy, and active nuclei in "
    "a cluster, from its own inputs. It quotes both to one digit.",
    "The paper's inputs for the Galaxy give a magnetic luminosity of 3×10³⁹ erg/s, where it prints "
    "7×10³⁹. The field is then 0.17 µG, which still rounds to its 0.2.",
    paper="§6.4",
)
def outflows(lab: Laboratory) -> Findings:
    galaxy = exact.outflow_field(
        sources=1e11, mass_loss=1e-8, sound_speed=10, duration=1e5, volume=300
    )
    cluster = exact.outflow_field(
        sources=1e4, mass_loss=0.1, sound_speed=1e3, duration=1e9, volume=1e9
    )
    yield Check("the Galaxy, µG", 1e6 * galaxy, 0.2, 0.05, paper=0.2)
    yield within(0.15, "a cluster, µG", 1e6 * cluster, 1, paper=1)
