"""G/T from the rise in noise power on a source of known flux."""

import math

from gtauto.core.constants import BOLTZMANN_J_K, JANSKY_W_M2_HZ, wavelength_m


def gt_per_k(y_factor: float, frequency_hz: float, flux_jy: float, k1: float, k2: float) -> float:
    """G/T = 8 π k (Y − 1) K1 K2 / (λ² S), in 1/K and not in decibels.

    Y is on-source over off-source power; K1 undoes the atmosphere and K2 the source's size. For an
    unpolarised source of total flux S and a linear receiver. Šekuljica et al. (2017), eq. 4.
    """
    received = wavelength_m(frequency_hz) ** 2 * flux_jy * JANSKY_W_M2_HZ / (k1 * k2)
    return 8 * math.pi * BOLTZMANN_J_K * (y_factor - 1) / received


def y_sensitivity(y_factor: float) -> float:
    """The decibels of G/T that a small error of one decibel in Y costs: Y / (Y − 1), for Y > 1."""
    return y_factor / (y_factor - 1)
