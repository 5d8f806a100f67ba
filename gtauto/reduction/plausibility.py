"""Whether any dish of this size could have the G/T that a method arrives at."""

import math

from gtauto.inputs.conditions import beamwidth_deg
from gtauto.inputs.station import Channel, Station
from gtauto.reduction.estimate import Evidence

FLUX_SUSPECTS = "the source, the flux and the antenna's size, and look for a carrier in the band"
"""What to check where the G/T came from a source's flux."""

_COLDEST_SYSTEM_K = 10.0
_GAIN_TIMES_BEAM_DEG2 = (math.pi * 58.96) ** 2  # of an evenly lit dish without loss


def system_k(station: Station, channel: Channel, gt: float) -> float:
    """The system temperature that this G/T implies for a lossless dish."""
    return _GAIN_TIMES_BEAM_DEG2 / beamwidth_deg(station, channel) ** 2 / gt


def too_good(station: Station, channel: Channel, gt: float, suspects: str) -> Evidence:
    """A doubt that names the `suspects`, where no receiver is cold enough for this G/T in 1/K."""
    implied_k = system_k(station, channel, gt)
    if implied_k >= _COLDEST_SYSTEM_K:
        return Evidence()
    text = (
        f"even a lossless dish would need a system temperature of {implied_k:.2g} K for this G/T; "
        f"check {suspects}"
    )
    return Evidence(doubts=(text,))
