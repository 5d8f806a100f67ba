"""The noise temperature of a receiver, and of the system that it makes with an antenna.

Equation numbers are those of Šekuljica (2016). Temperatures are on the Rayleigh-Jeans scale.
"""

from collections.abc import Iterable

from gtauto.core.decibel import from_db

STANDARD_TEMPERATURE_K = 290.0


def noise_temperature_k(noise_figure_db: float) -> float:
    """T = 290 K × (F − 1), eq. 3.8. A matched loss at 290 K has a noise figure equal to it."""
    return STANDARD_TEMPERATURE_K * (from_db(noise_figure_db) - 1)


def cascade_shares_k(stages: Iterable[tuple[float, float]]) -> list[float]:
    """What each (gain in dB, noise temperature) adds at the input: Tᵢ / (G₁ … Gᵢ₋₁), eq. 3.9.

    Their sum is the receiver's temperature. For matched, linear stages.
    """
    shares_k, before_db = [], 0.0
    for gain_db, temperature_k in stages:
        shares_k.append(temperature_k * from_db(-before_db))
        before_db += gain_db
    return shares_k


def hot_cold_temperature_k(y_factor: float, hot_k: float, cold_k: float) -> float:
    """T = (T_hot − Y T_cold) / (Y − 1), eq. 5.2, for 1 < Y < T_hot / T_cold."""
    return (hot_k - y_factor * cold_k) / (y_factor - 1)


def system_temperature_k(antenna_k: float, ohmic_loss_db: float, receiver_k: float) -> float:
    """T = T_ant / L + 290 K × (1 − 1/L) + T_rec at the receiver's input, eq. 3.11."""
    passed = from_db(-ohmic_loss_db)
    return antenna_k * passed + STANDARD_TEMPERATURE_K * (1 - passed) + receiver_k
