"""The width of a dish's beam, and the correction K2 for a source that is not a point."""

import math

from gtauto.core.constants import wavelength_m


def dish_beamwidth_deg(frequency_hz: float, diameter_m: float, edge_taper_db: float) -> float:
    """The half-power beamwidth, 58.96 (1 + 0.0107 |taper|) λ/D degrees.

    Šekuljica et al. (2017), eqs. 10 and 11: a fit to simulated reflectors with tapers of 5 to
    25 dB. A doubly shaped reflector counts as 0 dB.
    """
    factor_deg = 58.96 * (1 + 0.0107 * abs(edge_taper_db))
    return float(factor_deg * wavelength_m(frequency_hz) / diameter_m)


def gaussian_k2(source_diameter_deg: float, beamwidth_deg: float) -> float:
    """K2 = x / (1 − exp(−x)), with x = ln 2 (diameter / beamwidth)²; a ratio of at least 1.

    A uniform disc in the middle of a Gaussian beam. Šekuljica et al. (2017), eq. 9, who use it
    for sources up to three beamwidths across.
    """
    x = _size(source_diameter_deg, beamwidth_deg)
    return x / -math.expm1(-x) if x else 1.0


def gaussian_k2_sensitivity(source_diameter_deg: float, beamwidth_deg: float) -> float:
    """−d ln K2 / d ln beamwidth = 2 (1 − K2 exp(−x)): 0 for a point, 2 for a very wide source."""
    x = _size(source_diameter_deg, beamwidth_deg)
    return 2 * (1 - gaussian_k2(source_diameter_deg, beamwidth_deg) * math.exp(-x))


def gaussian_pointing_loss_db(
    offset_deg: float, source_diameter_deg: float, beamwidth_deg: float
) -> float:
    """The loss of a uniform disc's power in a Gaussian beam that is `offset_deg` off its centre.

    To second order in the offset it is a point source's loss, 12.04 (offset / beamwidth)² dB,
    times x / (exp(x) − 1). A disc wider than the beam loses more at its limb than that says, so
    the disc is integrated: the power is a non-central χ² distribution function with two degrees
    of freedom. Valid at any offset; capped at 60 dB.
    """
    from scipy.special import chndtr

    rim = 2 * max(_size(source_diameter_deg, beamwidth_deg), 1e-9)
    shift = 8 * math.log(2) * (offset_deg / beamwidth_deg) ** 2
    kept = float(chndtr(rim, 2, shift) / chndtr(rim, 2, 0))
    return max(0.0, -10 * math.log10(max(1e-6, kept)))


def _size(source_diameter_deg: float, beamwidth_deg: float) -> float:
    return math.log(2) * (source_diameter_deg / beamwidth_deg) ** 2
