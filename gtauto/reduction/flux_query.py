"""What a flux model is asked, whether for a reduction, a prediction or the `flux` command."""

from dataclasses import dataclass, field

from gtauto.core.ephemeris import Site
from gtauto.inputs.station import Station
from gtauto.reduction.measurement import Overrides


@dataclass(frozen=True)
class FluxQuery:
    frequency_hz: float
    times_s: tuple[float, ...]
    site: Site
    optical_diameters_deg: tuple[float, ...]
    station: Station | None = None
    overrides: Overrides = field(default_factory=Overrides)
