"""The simulated world: what noise a station's receiver delivers, wherever its antenna points."""

import math
from typing import Protocol

import numpy as np

from gtauto.core.ephemeris import Site
from gtauto.errors import InputError
from gtauto.inputs.station import Channel, Station
from gtauto.simulators.beam import station_beam
from gtauto.simulators.sky import Array, Atmosphere, Sky
from gtauto.simulators.sources import SOURCES, angles_deg, unit_vectors

_HALF_PASSBAND_HZ = 250e6
_TERMINATION_DBM_HZ = -174.0


class Pointing(Protocol):
    def positions(self, times_s: Array) -> tuple[Array, Array]:
        """The controller's azimuth and elevation at these times, in degrees."""


def station_site(station: Station) -> Site:
    return Site(station.site.latitude_deg, station.site.longitude_deg, station.site.altitude_m)


class Receiver:
    """One channel: its beam, its sky and its own noise."""

    def __init__(self, station: Station, channel: Channel, atmosphere: Atmosphere) -> None:
        self.name = channel.name
        self.frequency_hz = channel.frequency_hz
        self.if_frequency_hz = channel.if_frequency_hz or channel.frequency_hz
        self.beam = station_beam(station, channel.frequency_hz)
        self.sky = Sky(atmosphere, channel.frequency_hz)
        self._receiver_k = station.simulation.receiver_temperature_k
        zenith_k = self.system_temperature_k(np.array([90.0]))[0]
        self.dbm_hz_at_1_k = station.simulation.level_dbm_hz - 10 * math.log10(zenith_k)

    def system_temperature_k(self, elevation_deg: Array) -> Array:
        """Receiver, sky and ground, with no source in the beam.

        The ground takes 2 % of the pattern as spill-over, up to 5 % more through the side lobes
        as the dish tips, and the main beam as that meets the horizon.
        """
        lobes = 0.02 + 0.05 * np.exp(-np.maximum(elevation_deg, 0) / 10)
        clear = (1 - lobes) * (1 + np.tanh(2 * elevation_deg / self.beam.width_deg)) / 2
        sky_k = self.sky.brightness_k(elevation_deg)
        return np.asarray(self._receiver_k + clear * sky_k + (1 - clear) * self.sky.ground_k)


class World:
    """A station under the Moon and the Sun. It is the feed of a simulated analyser."""

    def __init__(self, station: Station, pointing: Pointing) -> None:
        self._pointing = pointing
        self._error = station.simulation.pointing_error
        self._acu_refracts = station.mount is not None and station.mount.refraction == "acu"
        self.atmosphere = Atmosphere(station.weather, station.site.altitude_m)
        self.sources = {name: kind(station_site(station)) for name, kind in SOURCES.items()}
        self.receivers = [Receiver(station, each, self.atmosphere) for each in station.channels]

    def receiver(self, channel_name: str) -> Receiver:
        for receiver in self.receivers:
            if receiver.name.casefold() == channel_name.casefold():
                return receiver
        names = ", ".join(receiver.name for receiver in self.receivers)
        raise InputError(f'the station has no channel "{channel_name}"; choose from {names}')

    def true_gt_db_k(self, channel_name: str, elevation_deg: float) -> float:
        """G/T at the antenna's output: the air's noise is in T, and its loss is not in G."""
        receiver = self.receiver(channel_name)
        system_k = receiver.system_temperature_k(np.array([elevation_deg]))[0]
        return 10 * math.log10(receiver.beam.gain / system_k)

    def density_dbm_hz(self, if_frequency_hz: float, times_s: Array) -> Array:
        """The mean noise density of the nearest channel; outside every passband, a load's."""
        receiver = min(self.receivers, key=lambda r: abs(r.if_frequency_hz - if_frequency_hz))
        times_s = np.asarray(times_s, dtype=float)
        if abs(receiver.if_frequency_hz - if_frequency_hz) > _HALF_PASSBAND_HZ or not times_s.size:
            return np.full(times_s.shape, _TERMINATION_DBM_HZ)
        kelvins = self.temperature_k(receiver, times_s.ravel()).reshape(times_s.shape)
        return np.asarray(receiver.dbm_hz_at_1_k + 10 * np.log10(kelvins))

    def temperature_k(self, receiver: Receiver, times_s: Array) -> Array:
        """The system temperature, with what each source adds over the background that it hides."""
        axis, across, up = self._beam_frame(times_s)
        total_k = receiver.system_temperature_k(angles_deg(axis)[1])
        for source in self.sources.values():
            disc = source.disc(receiver.frequency_hz, times_s)
            elevation_deg = self.atmosphere.apparent_elevation_deg(disc.elevation_deg)
            toward = unit_vectors(disc.azimuth_deg, elevation_deg)
            x, y, z = ((toward * side).sum(axis=0) for side in (across, up, axis))
            offset_deg, bearing = np.degrees(np.arctan2(np.hypot(x, y), z)), np.arctan2(y, x)
            coupling = receiver.beam.coupling(
                offset_deg * np.cos(bearing), offset_deg * np.sin(bearing), disc.diameter_deg
            )
            risen = np.clip(0.5 + elevation_deg / disc.diameter_deg, 0, 1)
            excess_k = max(disc.brightness_k - receiver.sky.background_k, 0.0)
            total_k += coupling * excess_k * risen * receiver.sky.transmission(elevation_deg)
        return total_k

    def _beam_frame(self, times_s: Array) -> tuple[Array, Array, Array]:
        """Unit vectors along the beam, towards greater azimuth and towards greater elevation."""
        azimuth_deg, elevation_deg = self._pointing.positions(times_s)
        if self._acu_refracts:
            elevation_deg = self.atmosphere.apparent_elevation_deg(elevation_deg)
        elevation_deg = elevation_deg + self._error.elevation_deg
        axis = unit_vectors(azimuth_deg, elevation_deg)
        across = unit_vectors(azimuth_deg + 90, np.zeros_like(azimuth_deg))
        up = unit_vectors(azimuth_deg, elevation_deg + 90)
        skew = math.radians(self._error.cross_elevation_deg)
        cos, sin = math.cos(skew), math.sin(skew)
        return cos * axis + sin * across, cos * across - sin * axis, up
