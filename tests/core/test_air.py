from dataclasses import replace

import numpy as np
import pytest

from gtauto.core.air import Air, profile_above, standard_air
from gtauto.errors import InputError

HEIGHTS_KM = np.linspace(0, 40, 2001)


def test_vapour_pressure_matches_itu():
    """ITU's validation examples 8.1.1, P.676-13 Annex 2, first row."""
    assert Air(295.15, 1007.4, 71.8, 0, 0).vapour_pressure_hpa == pytest.approx(19.065714)


@pytest.mark.parametrize("altitude_km", [0, 3])
@pytest.mark.parametrize(
    ("height_km", "pressure_hpa", "temperature_k"),
    [(4.024371, 614.6511, 262.0081), (10.956473, 228.5557, 217.0555), (29.799878, 12.334, 226.311)],
)
def test_standard_profile_matches_itu(altitude_km, height_km, pressure_hpa, temperature_k):
    """ITU's validation examples 8.1.1, P.676-13 Annex 1, layers 601, 701 and 801."""
    heights_km = np.linspace(0, height_km - altitude_km, 500)
    profile = profile_above(standard_air(altitude_km * 1e3), heights_km)
    assert profile.pressure_hpa[-1] == pytest.approx(pressure_hpa, rel=1e-4)
    assert profile.temperature_k[-1] == pytest.approx(temperature_k, rel=1e-5)


def test_profile_starts_from_the_surface_weather():
    air = Air(305, 940, 60, 0, 530)
    profile = profile_above(air, HEIGHTS_KM)
    assert (profile.temperature_k[0], profile.pressure_hpa[0]) == pytest.approx((305, 940))
    assert profile.vapour_pressure_hpa[0] == pytest.approx(air.vapour_pressure_hpa)


@pytest.mark.parametrize(
    ("name", "value"),
    [("temperature_k", 15), ("pressure_hpa", 101_325), ("humidity_percent", np.nan)],
)
def test_impossible_weather_is_refused(name, value):
    with pytest.raises(InputError, match=name):
        replace(standard_air(0), **{name: value})
