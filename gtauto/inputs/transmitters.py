"""The `satellite` and `signal_source` sections of a station."""

from typing import Annotated

from pydantic import Field

from gtauto.inputs import quantities as q
from gtauto.inputs.schema import Section


class Satellite(Section):
    """A geostationary satellite, used for its beacon or as a transfer source."""

    longitude_deg: Annotated[float, q.LONGITUDE] = Field(ge=-180, le=360)


class CurvePoint(Section):
    ebn0_db: q.Decibels = Field(ge=-10, le=60)
    ber: float = Field(gt=0, le=0.5)


class SignalSource(Section):
    """A calibrated transmitter in sight of the antenna."""

    azimuth_deg: q.Degrees = Field(ge=-360, le=360)
    elevation_deg: q.Degrees = Field(ge=-20, le=90)
    distance_m: q.Metres = Field(gt=0, le=1e6)
    eirp_offset_db: q.Decibels | None = Field(None, ge=-100, le=100)
    """The EIRP less the generator's level: the antenna's gain less the cable's loss."""
    max_eirp_dbm: q.Dbm | None = Field(None, le=90)
    """The most that the licence allows. A run needs it, and never exceeds it."""
    bit_rate_bps: Annotated[float, q.BIT_RATE] = Field(gt=0, le=1e11)
    ber_curve: tuple[CurvePoint, ...] = ()
    """The receiver's bit error rate against Eb/N0."""
