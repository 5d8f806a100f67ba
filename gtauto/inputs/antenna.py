"""The `antenna` section of a station."""

from typing import Self

from pydantic import Field, model_validator

from gtauto.inputs import quantities as q
from gtauto.inputs.schema import Section


class Antenna(Section):
    diameter_m: q.Metres | None = Field(None, ge=0.1, le=500)
    edge_taper_db: q.Decibels | None = Field(None, ge=-30, le=30)
    """The illumination at the rim under that at the centre; the sign is ignored."""
    beamwidth_deg: q.Degrees | None = Field(None, gt=0, le=60)
    """The measured half-power beamwidth, at the first channel's frequency."""

    @model_validator(mode="after")
    def _has_size(self) -> Self:
        if self.diameter_m is None and self.beamwidth_deg is None:
            raise ValueError("give the diameter, or the beamwidth where it was measured")
        return self
