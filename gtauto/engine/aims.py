"""What an antenna is told to look at: a position that may change with time."""

from dataclasses import dataclass
from typing import Protocol

from gtauto.core.ephemeris import Body
from gtauto.core.geometry import nearest_turn_deg
from gtauto.drivers.protocols import Axes
from gtauto.engine.sky import Sky


class Aim(Protocol):
    def at(self, time_s: float) -> Axes: ...


@dataclass(frozen=True)
class Fixed:
    axes: Axes

    def at(self, time_s: float) -> Axes:
        return self.axes


class OnSource:
    """The source, on one turn of the cable wrap: its azimuth runs on through north."""

    def __init__(self, sky: Sky, body: Body, azimuth_deg: float) -> None:
        self.body = body
        self._sky = sky
        self._azimuth_deg = azimuth_deg

    def at(self, time_s: float) -> Axes:
        azimuth_deg, elevation_deg = self._sky.directions(self.body, time_s)
        self._azimuth_deg = nearest_turn_deg(float(azimuth_deg), self._azimuth_deg)
        return Axes(self._azimuth_deg, float(elevation_deg))


@dataclass(frozen=True)
class Beside:
    """A fixed step in azimuth from another aim, at its elevation."""

    centre: Aim
    azimuth_step_deg: float

    def at(self, time_s: float) -> Axes:
        centre = self.centre.at(time_s)
        return Axes(centre.azimuth_deg + self.azimuth_step_deg, centre.elevation_deg)
