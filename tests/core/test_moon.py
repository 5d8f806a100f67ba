import pytest

from gtauto.core.moon import daywitt_temperature_k, disc_flux_jy


def test_matera():
    """Šekuljica (2016), table 6.4 and eq. 6.1."""
    assert daywitt_temperature_k(8177.5e6, 147.114) == pytest.approx(214.0622, abs=0.002)
    assert disc_flux_jy(8177.5e6, 214.0622, 0.549) == pytest.approx(31_700, abs=50)


def test_the_moon_is_warmest_after_it_is_full():
    assert max(range(360), key=lambda phase: daywitt_temperature_k(8177.5e6, phase)) == 220
