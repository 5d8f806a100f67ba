"""The `reference_terminal` section of a station, for the comparison method."""

from typing import Annotated

from pydantic import Field

from gtauto.inputs import quantities as q
from gtauto.inputs.antenna import Antenna
from gtauto.inputs.mount import Mount
from gtauto.inputs.schema import Name, Section


class Calibration(Section):
    """What is known of the reference terminal on one channel."""

    gain_dbi: Annotated[float, q.GAIN] = Field(ge=-10, le=90)
    noise_add_k: q.Kelvins = Field(gt=0, le=1e6)
    """What its noise source adds, at the point to which the gain refers."""


class ReferenceTerminal(Section):
    """A calibrated antenna and receiver that stand beside the one under test."""

    antenna: Antenna
    mount: Mount | None = None
    channels: dict[Name, Calibration] = Field(min_length=1)
