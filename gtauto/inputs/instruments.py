"""One entry in the `instruments` section of a station."""

from datetime import date

from pydantic import Field

from gtauto.inputs import quantities as q
from gtauto.inputs.schema import Name, Section


class InstrumentEntry(Section):
    driver: Name
    resource: Name | None = None
    """A VISA resource string."""
    address: Name | None = None
    """host:port, for drivers that do not use VISA."""
    timeout_s: q.Seconds = Field(5.0, gt=0, le=120)
    calibrated: date | None = None
    """The date of the last calibration, for the report."""
