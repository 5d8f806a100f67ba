"""What shines in the simulated sky: where each source is, how large and how bright."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from gtauto.core import ephemeris
from gtauto.simulators.sky import BOLTZMANN_J_K, LIGHT_M_S, Array, radiation_temperature_k

_MEAN_SUN_DEG = 0.533


def unit_vectors(azimuth_deg: Array, elevation_deg: Array) -> Array:
    """Rows of north, east and up."""
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    level = np.cos(elevation)
    return np.array([level * np.cos(azimuth), level * np.sin(azimuth), np.sin(elevation)])


def angles_deg(vectors: Array) -> tuple[Array, Array]:
    """The azimuth and elevation of vectors of any length."""
    north, east, up = vectors
    elevation = np.arctan2(up, np.hypot(north, east))
    return np.degrees(np.arctan2(east, north)) % 360, np.degrees(elevation)


@dataclass(frozen=True)
class Disc:
    """A source during a sweep: its airless track, and its size and brightness at the start."""

    azimuth_deg: Array
    elevation_deg: Array
    diameter_deg: float
    brightness_k: float


class Source(ABC):
    """An opaque, evenly bright disc."""

    def __init__(self, site: ephemeris.Site) -> None:
        self.site = site

    @abstractmethod
    def locate(self, times_s: Array) -> ephemeris.Place: ...

    @abstractmethod
    def radio_disc(
        self, frequency_hz: float, optical_deg: float, time_s: float
    ) -> tuple[float, float]:
        """The diameter in degrees and the radiation temperature in kelvins."""

    def disc(self, frequency_hz: float, times_s: Array) -> Disc:
        place = self.locate(times_s)
        size = self.radio_disc(frequency_hz, float(place.diameter_deg[0]), float(times_s[0]))
        return Disc(place.azimuth_deg, place.elevation_deg, *size)


class Moon(Source):
    def locate(self, times_s: Array) -> ephemeris.Place:
        return ephemeris.locate("moon", self.site, times_s)

    def radio_disc(
        self, frequency_hz: float, optical_deg: float, time_s: float
    ) -> tuple[float, float]:
        """Daywitt's disc temperature (Šekuljica, eq. 4.15 and 4.16), radiating by Planck's law."""
        ghz = frequency_hz / 1e9
        phase_deg = ephemeris.moon_phase_deg(self.site, time_s)
        lag_deg = 43.83 / (1 + 0.0109 * ghz)
        swing = min(0.004212 * ghz**1.224, 0.5)  # the fit would pass absolute zero near 90 GHz
        physical_k = (207.7 + 24.43 / ghz) * (1 - swing * np.cos(np.radians(phase_deg - lag_deg)))
        return optical_deg, float(radiation_temperature_k(physical_k, frequency_hz))


class QuietSun(Source):
    def locate(self, times_s: Array) -> ephemeris.Place:
        return ephemeris.locate("sun", self.site, times_s)

    def radio_disc(
        self, frequency_hz: float, optical_deg: float, time_s: float
    ) -> tuple[float, float]:
        """log S(sfu) = 1.20 + 1.10 log f + 0.179 (log f)², f in GHz (Daywitt, NBSIR 86-3046).

        That holds from 10 to 60 GHz. Below, the flux falls as f^0.75, which gives a quiet Sun's
        50 sfu or so at L band. The radio disc is Morgan's (eq. 14), never under the optical one.
        """
        ghz = frequency_hz / 1e9
        decade = math.log10(max(ghz, 10))
        sfu = 10 ** (1.20 + 1.10 * decade + 0.179 * decade**2) * min(ghz / 10, 1) ** 0.75
        swell = max(1.24 - 0.162 * math.log10(ghz), 1.0)
        steradians = math.pi * math.radians(swell * _MEAN_SUN_DEG / 2) ** 2
        kelvins = sfu * 1e-22 * (LIGHT_M_S / frequency_hz) ** 2 / (2 * BOLTZMANN_J_K * steradians)
        return swell * optical_deg, kelvins


SOURCES: dict[str, type[Moon] | type[QuietSun]] = {"moon": Moon, "sun": QuietSun}
