"""Physical constants, in SI units."""

BOLTZMANN_J_K = 1.380649e-23
PLANCK_J_S = 6.62607015e-34
LIGHT_M_S = 299_792_458.0
JANSKY_W_M2_HZ = 1e-26
COSMIC_BACKGROUND_K = 2.725
ZERO_CELSIUS_K = 273.15


def wavelength_m(frequency_hz: float) -> float:
    """The wavelength in vacuum, λ = c / f."""
    return LIGHT_M_S / frequency_hz
