"""What readings across the sky showed."""

from gtauto.records.base import Record, Timestamp


class SkyPoint(Record):
    """G/T in one direction."""

    time: Timestamp
    azimuth_deg: float
    """From 0 to 360."""
    elevation_deg: float
    noise_rise_db: float
    """The system's noise here over that beside the source, with drift taken out."""
    gt_db_k: float
    standard_uncertainty_db: float
    expanded_uncertainty_db: float


class SkyDip(Record):
    """The atmosphere's loss at the zenith, from noise against elevation."""

    azimuth_deg: float
    points: int
    """How many readings were fitted."""
    zenith_loss_db: float
    standard_uncertainty_db: float
    model_zenith_loss_db: float
    """What the station's weather gives."""
    system_temperature_k: float
    """The temperature scale that was assumed: the system's, beside the source."""
    residual_k: float
    """The RMS distance of the readings from the fit."""
    k1: float
    """What the fitted loss would make K1. It is a check, and does not enter G/T."""
    agrees: bool
    """Whether that is the K1 that was used, or else the model's, within the uncertainties."""


class SkyResult(Record):
    points: tuple[SkyPoint, ...]
    worst: SkyPoint
    """The noisiest of the points."""
    dip: SkyDip | None = None
