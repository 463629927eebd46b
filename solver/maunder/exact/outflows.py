"""The paper's estimate of the field that outflows leave in the gas around them."""

import math

_SOLAR_MASS = 1.98841e33  # g
_KILOPARSEC = 3.08568e21  # cm


def outflow_field(
    *,
    sources: float,
    mass_loss: float,
    sound_speed: float,
    duration: float,
    volume: float,
    efficiency: float = 0.05,
) -> float:
    """The rms field in gauss: (8π `efficiency` N Ṁ cs² δt/V)^½.

    `mass_loss` is each source's, in solar masses a year. `sound_speed` is in km/s, `duration` in
    years and `volume` in kpc³. `efficiency` is the Poynting flux over the kinetic one.

    >>> b = outflow_field(sources=1e11, mass_loss=1e-8, sound_speed=10, duration=1e5, volume=300)
    >>> f"{b:.2g}"
    '1.7e-07'
    """
    if not (min(sources, mass_loss, sound_speed, duration, efficiency) >= 0 and volume > 0):
        raise ValueError("the volume must be positive, and the rest not below 0")
    energy = efficiency * sources * mass_loss * _SOLAR_MASS * duration * (1e5 * sound_speed) ** 2
    return math.sqrt(8 * math.pi * energy / (volume * _KILOPARSEC**3))
