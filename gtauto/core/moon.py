"""The Moon as a radio source."""

import math

from gtauto.core.constants import BOLTZMANN_J_K, JANSKY_W_M2_HZ, wavelength_m

DAYWITT_RANGE_HZ = (1e9, 12e9)
"""Where Daywitt's fit is taken to be sound."""
DAYWITT_LIMIT_HZ = 50e9
"""Above this its monthly swing is over half of its mean, and by 90 GHz it goes under 0 K."""


def daywitt_temperature_k(frequency_hz: float, phase_deg: float) -> float:
    """The disc's mean brightness temperature, T0 (1 − (T1/T0) cos(phase − lag)).

    With f in GHz: T0 = 207.7 + 24.43/f, T1/T0 = 0.004212 f^1.224, lag = 43.83°/(1 + 0.0109 f).
    The phase runs from 0° at new Moon through 180° at full Moon to 360°. Daywitt's fit, as in
    Morgan (2018), eq. 10; see `DAYWITT_RANGE_HZ`.
    """
    frequency_ghz = frequency_hz / 1e9
    mean_k = 207.7 + 24.43 / frequency_ghz
    swing = 0.004212 * math.pow(frequency_ghz, 1.224)
    lag_deg = 43.83 / (1 + 0.0109 * frequency_ghz)
    return mean_k * (1 - swing * math.cos(math.radians(phase_deg - lag_deg)))


def disc_flux_jy(frequency_hz: float, temperature_k: float, diameter_deg: float) -> float:
    """The flux density of a small uniform disc, S = 2 k T Ω / λ².

    The Rayleigh-Jeans law, for h f ≪ k T. Šekuljica et al. (2017), eq. 1.
    """
    solid_angle_sr = math.pi * math.radians(diameter_deg / 2) ** 2
    flux = 2 * BOLTZMANN_J_K * temperature_k * solid_angle_sr / wavelength_m(frequency_hz) ** 2
    return flux / JANSKY_W_M2_HZ
