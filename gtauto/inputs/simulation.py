"""The `simulation` section of a station: the truth that the simulated world is built to."""

from typing import Annotated, Literal

from pydantic import Field

from gtauto.inputs import quantities as q
from gtauto.inputs.mount import Direction
from gtauto.inputs.schema import Section

_Density = Annotated[float, q.Dimension("a noise density", "dBm/Hz", {"dBm/Hz": 1.0})]


class PointingError(Section):
    """Where the beam is, less where the encoders say that it is, as angles on the sky."""

    cross_elevation_deg: q.Degrees = Field(0.0, ge=-20, le=20)
    elevation_deg: q.Degrees = Field(0.0, ge=-20, le=20)


class Simulation(Section):
    beam: Literal["gaussian", "aperture"] = "gaussian"
    """The Gaussian beam that `antenna` describes, or the tapered dish's diffraction pattern."""
    efficiency_percent: Annotated[float, q.PERCENTAGE] = Field(65.0, ge=0.01, le=100)
    """The aperture efficiency: the gain over that of a perfect, evenly lit dish."""
    receiver_temperature_k: q.Kelvins = Field(70.0, ge=0, le=1e6)
    """The noise of the feed and all that follows it, referred to the antenna's output."""
    pointing_error: PointingError = PointingError()
    level_dbm_hz: _Density = Field(-132.0, alias="level", ge=-200, le=-30)
    """The noise density at the analyser's input with the antenna on cold sky at the zenith."""
    analyser_floor_dbm_hz: _Density = Field(-165.0, alias="analyser_floor", ge=-200, le=-30)
    """The analyser's own noise density."""
    initial_position: Direction | None = None
    """Where the antenna starts. Without it, parked, or else as near the zenith as it can go."""
