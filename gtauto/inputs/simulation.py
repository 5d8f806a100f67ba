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


class SolarBurst(Section):
    """The Sun brightens at every frequency, and fades again, as half a sine wave."""

    after_s: q.Seconds = Field(ge=0, le=1e7)
    """When it begins, from the start of the simulation."""
    duration_s: q.Seconds = Field(gt=0, le=1e6)
    rise_db: q.Decibels = Field(3.0, gt=0, le=40)
    """The peak over the steady flux."""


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
    solar_flux_jy: Annotated[float, q.FLUX] = Field(140e4, ge=60e4, le=500e4)
    """The Sun's activity, as its 10.7 cm flux at 1 AU: 70 sfu is a quiet Sun."""
    solar_burst: SolarBurst | None = None
    noise_add_k: q.Kelvins = Field(100.0, gt=0, le=1e6)
    """What the noise source adds while it is on, referred to the antenna's output."""
    reference_receiver_temperature_k: q.Kelvins = Field(90.0, ge=0, le=1e6)
    """As `receiver_temperature`, for the reference terminal."""
    implementation_loss_db: q.Decibels = Field(1.0, ge=0, le=20)
    """How much more Eb/N0 the receiver needs than ideal BPSK does."""
