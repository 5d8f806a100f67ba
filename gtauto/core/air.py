"""The weather at a station, and the atmosphere that it implies overhead."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gtauto.core.arrays import FloatArray
from gtauto.core.constants import ZERO_CELSIUS_K
from gtauto.errors import InputError

# ITU-R P.835, mean annual global atmosphere: temperature against geopotential height.
_LEVELS_KM = (-1.0, 11.0, 20.0, 32.0, 47.0, 51.0, 71.0, 84.852)
_LEVELS_K = (294.65, 216.65, 216.65, 228.65, 270.65, 270.65, 214.65, 186.946)
_TROPOPAUSE_KM = 11.0
_GEOPOTENTIAL_RADIUS_KM = 6356.766
_HYDROSTATIC_K_KM = 34.1632
_VAPOUR_SCALE_KM = 2.0
_LEAST_MIXING_RATIO = 2e-6
_VAPOUR_G_K_M3_HPA = 216.7  # density = this × vapour pressure / temperature

_RANGES = {
    "temperature_k": (170.0, 350.0),
    "pressure_hpa": (250.0, 1200.0),
    "humidity_percent": (0.0, 100.0),
    "cloud_liquid_water_kg_m2": (0.0, 100.0),
    "altitude_m": (-1000.0, 9000.0),
}


@dataclass(frozen=True)
class Air:
    """Surface weather. The pressure is the barometer's own, not reduced to sea level."""

    temperature_k: float
    pressure_hpa: float
    humidity_percent: float
    cloud_liquid_water_kg_m2: float
    altitude_m: float

    def __post_init__(self) -> None:
        for name in _RANGES:
            _check(name, getattr(self, name))

    @property
    def vapour_pressure_hpa(self) -> float:
        """The partial pressure of water vapour, e = H e_s / 100 (ITU-R P.453)."""
        saturated_hpa = saturation_pressure_hpa(self.temperature_k, self.pressure_hpa)
        return self.humidity_percent / 100 * saturated_hpa

    @property
    def refractivity(self) -> float:
        """The radio refractivity at the surface, in N-units."""
        return float(refractivity(self.temperature_k, self.pressure_hpa, self.vapour_pressure_hpa))


@dataclass(frozen=True)
class Profile:
    """The air at a series of heights. The pressure is the total, vapour included."""

    temperature_k: FloatArray
    pressure_hpa: FloatArray
    vapour_pressure_hpa: FloatArray


def standard_air(altitude_m: float) -> Air:
    """The cloudless mean annual global atmosphere of ITU-R P.835, at a station's altitude.

    At sea level: 288.15 K, 1013.25 hPa and 7.5 g/m³ of vapour. Valid from −1 to 9 km.
    """
    _check("altitude_m", altitude_m)
    altitude_km = altitude_m / 1e3
    temperature_k = 288.15 - 6.5 * float(_geopotential_km(altitude_km))
    pressure_hpa = 1013.25 * (temperature_k / 288.15) ** (_HYDROSTATIC_K_KM / 6.5)
    vapour_g_m3 = 7.5 * math.exp(-altitude_km / _VAPOUR_SCALE_KM)
    vapour_hpa = vapour_g_m3 * temperature_k / _VAPOUR_G_K_M3_HPA
    humidity_percent = 100 * vapour_hpa / saturation_pressure_hpa(temperature_k, pressure_hpa)
    return Air(temperature_k, pressure_hpa, humidity_percent, 0.0, altitude_m)


def saturation_pressure_hpa(temperature_k: float, pressure_hpa: float) -> float:
    """Saturation vapour pressure over water (ITU-R P.453), valid from −40 to +50 °C.

    e_s = EF × 6.1121 exp[(18.678 − t/234.5) t / (t + 257.14)], t in °C. Weather stations state
    humidity over water even in frost, so the form for ice is not used.
    """
    t = temperature_k - ZERO_CELSIUS_K
    enhancement = 1 + 1e-4 * (7.2 + pressure_hpa * (0.0320 + 5.9e-6 * t * t))
    return enhancement * 6.1121 * math.exp((18.678 - t / 234.5) * t / (t + 257.14))


def refractivity(
    temperature_k: ArrayLike, pressure_hpa: ArrayLike, vapour_pressure_hpa: ArrayLike
) -> FloatArray:
    """N = (n − 1) × 10⁶ = 77.6 (P − e)/T + 72 e/T + 3.75 × 10⁵ e/T² (ITU-R P.453)."""
    t, p, e = np.asarray(temperature_k), np.asarray(pressure_hpa), np.asarray(vapour_pressure_hpa)
    return np.asarray((77.6 * (p - e) + 72 * e + 3.75e5 * e / t) / t)


def profile_above(air: Air, heights_km: FloatArray) -> Profile:
    """ITU-R P.835's mean profile, anchored to the surface weather, at rising heights above it.

    The surface's departure from the mean temperature fades linearly to nothing at the tropopause.
    Pressure is the hydrostatic integral, so the heights should be closely spaced. Vapour density
    falls with a 2 km scale height, down to a mixing ratio of 2 × 10⁻⁶. With `standard_air` this
    is P.835 itself up to 86 km, above which the temperature is held.
    """
    above_km = np.concatenate(([0.0], heights_km))
    level_km = _geopotential_km(air.altitude_m / 1e3 + above_km)
    mean_k = np.interp(level_km, _LEVELS_KM, _LEVELS_K)
    departure_k = air.temperature_k - mean_k[0]
    temperature_k = mean_k + np.interp(level_km, (level_km[0], _TROPOPAUSE_KM), (departure_k, 0))
    between_k = (temperature_k[1:] + temperature_k[:-1]) / 2
    scale_heights = np.cumsum(_HYDROSTATIC_K_KM * np.diff(level_km) / between_k)
    pressure_hpa = air.pressure_hpa * np.exp(-scale_heights)
    thinning = np.exp(-heights_km / _VAPOUR_SCALE_KM) * temperature_k[1:] / air.temperature_k
    vapour_hpa = np.maximum(air.vapour_pressure_hpa * thinning, _LEAST_MIXING_RATIO * pressure_hpa)
    return Profile(temperature_k[1:], pressure_hpa, vapour_hpa)


def _geopotential_km(altitude_km: float | FloatArray) -> FloatArray:
    return np.asarray(altitude_km / (1 + altitude_km / _GEOPOTENTIAL_RADIUS_KM))


def _check(name: str, value: float) -> None:
    least, most = _RANGES[name]
    if not least <= value <= most:
        raise InputError(
            f"weather: {name} is {value:g}, outside {least:g} to {most:g}; "
            "check the value and its unit"
        )
