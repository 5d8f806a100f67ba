"""The simulated antenna's power pattern, and its convolution with a source's disc."""

import math
from abc import ABC, abstractmethod
from functools import lru_cache

import numpy as np

from gtauto.inputs.station import Station
from gtauto.simulators.sky import LIGHT_M_S, Array

DEFAULT_TAPER_DB = 10.0
_SIZE_STEP = 0.004  # tables are kept for discs whose radii differ by this share


class Beam(ABC):
    """A round beam. A new shape needs only `power`."""

    has_side_lobes = True

    def __init__(self, gain: float, width_deg: float) -> None:
        self.gain = gain
        self.width_deg = width_deg
        self._table = lru_cache(maxsize=64)(self._convolve)

    @abstractmethod
    def power(self, angle_deg: Array) -> Array:
        """The pattern at an angle from its axis, where it is 1."""

    def coupling(self, across_deg: Array, up_deg: Array, diameter_deg: float) -> Array:
        """Antenna temperature per kelvin of an even disc at this offset: (G/4π) ∫ P dΩ."""
        offset_deg = np.hypot(across_deg, up_deg)
        step, share = divmod(math.log(diameter_deg / 2) / _SIZE_STEP, 1)
        smaller, larger = (np.interp(offset_deg, *self._table(int(step) + i)) for i in (0, 1))
        return np.asarray(smaller + share * (larger - smaller))

    def _convolve(self, step: int) -> tuple[Array, Array]:
        """Sum the rings about the axis, each by the arc of it that lies on the disc."""
        radius = math.exp(step * _SIZE_STEP)
        reach = radius + 5 * self.width_deg
        count = min(int(50 * reach / self.width_deg), 1500)
        offsets = np.append(np.linspace(0, reach, count), reach * np.geomspace(1.01, 1e3, 200))
        offset = np.maximum(offsets, 1e-6 * radius)[:, None]
        # Midpoints in the angle of a cosine crowd the ends, where the arc changes fastest.
        nodes = min(64 + int(24 * radius / self.width_deg), 600)
        angle = (np.arange(nodes) + 0.5) * np.pi / nodes
        along, weight = (1 - np.cos(angle)) / 2, np.sin(angle) / np.sin(angle).sum()

        inner = np.maximum(radius - offset, 0)
        ring = inner * along
        whole = 2 * np.pi * ring * self.power(ring) * inner
        span = 2 * np.minimum(offset, radius)
        ring = np.abs(offset - radius) + span * along
        arc = 2 * np.arccos(np.clip((ring**2 + offset**2 - radius**2) / (2 * ring * offset), -1, 1))
        cut = arc * ring * self.power(ring) * span
        steradians = ((whole + cut) * weight).sum(axis=1) * math.radians(1) ** 2
        return offsets, self.gain / (4 * np.pi) * steradians


class GaussianBeam(Beam):
    has_side_lobes = False

    def power(self, angle_deg: Array) -> Array:
        return np.asarray(0.5 ** ((2 * angle_deg / self.width_deg) ** 2))


class ApertureBeam(Beam):
    """The far field of a round aperture lit as a parabola on a pedestal."""

    def __init__(self, gain: float, width_deg: float, wavelengths: float, taper_db: float) -> None:
        super().__init__(gain, width_deg)
        self._wavelengths = wavelengths
        self._rim = float(10 ** (-taper_db / 20))

    def power(self, angle_deg: Array) -> Array:
        """[2c J1(u)/u + 4(1 − c) J2(u)/u²]², normalised; u = πDθ/λ, c the field at the rim.

        Far out, where a table could not follow the lobes, their mean stands in for them.
        """
        from scipy.special import j0, j1

        u = np.maximum(np.pi * self._wavelengths * np.radians(angle_deg), 1e-3)
        even, parabola = 2 * self._rim, 4 * (1 - self._rim)
        jinc = j1(u) / u
        lobes = (even * jinc + parabola * (2 * jinc - j0(u)) / u**2) ** 2
        mean = (even**2 + (parabola / u) ** 2) / (np.pi * u**3)
        return np.asarray(np.where(u < 100, lobes, mean) / ((1 + self._rim) / 2) ** 2)


def station_beam(station: Station, frequency_hz: float, gain_dbi: float | None = None) -> Beam:
    """The true beam. Its width is 58.96 (1 + 0.0107 taper) λ/D degrees (Šekuljica, eq. 5.29).

    A stated beamwidth wins over the diameter: the dish is then the size that gives that beam.
    A stated gain wins over the efficiency.
    """
    antenna, truth = station.antenna, station.simulation
    taper_db = DEFAULT_TAPER_DB if antenna.edge_taper_db is None else abs(antenna.edge_taper_db)
    factor_deg = 58.96 * (1 + 0.0107 * taper_db)
    if antenna.beamwidth_deg is not None:
        scale = frequency_hz / station.channels[0].frequency_hz
        wavelengths = factor_deg / antenna.beamwidth_deg * scale
    else:
        assert antenna.diameter_m is not None
        wavelengths = antenna.diameter_m * frequency_hz / LIGHT_M_S
    gain = truth.efficiency_percent / 100 * (math.pi * wavelengths) ** 2
    if gain_dbi is not None:
        gain = 10 ** (gain_dbi / 10)
    if truth.beam == "aperture":
        return ApertureBeam(gain, factor_deg / wavelengths, wavelengths, taper_db)
    return GaussianBeam(gain, factor_deg / wavelengths)
