"""The papers' worked examples, from their readings to their G/T."""

import pytest

from gtauto.core.uncertainty import combine
from gtauto.inputs.files import find_file
from typed import TEXAS, inputs, one_set, reduce, station

# Morgan (2018) names no site. North Texas has his Sun and Moon within 2° of his elevations.
SUN = one_set("2018-05-22T21:50Z", -51.45, -68.12)
MOON = one_set("2018-05-22T21:50Z", -65.87, -68.11)


def morgans_dish(beam="0.672 deg"):
    return station(site=TEXAS, antenna=f"{{beamwidth: {beam}}}", channel="frequency: 8200 MHz")


@pytest.mark.parametrize(("given", "within_db"), [({"k1": 1.012}, 0.01), ({}, 0.05)])
def test_cas_a_at_matera(given, within_db):
    """Šekuljica (2016), tables 6.5 and 6.6, eqs. 6.7 to 6.10."""
    result = reduce(find_file("readings", "matera-cas-a"), "Cas A", flux_model="sekuljica", **given)
    channel = result.channels[0]
    assert channel.y_factor == pytest.approx(1.0860, abs=1e-4)
    assert channel.delta_cel == pytest.approx(0.8107, abs=1e-4)
    assert channel.flux_jy == pytest.approx(401.55, abs=0.02)
    assert channel.k2 == pytest.approx(1.0566, abs=2e-4)
    assert channel.gt_db_k == pytest.approx(37.72, abs=within_db)
    assert channel.gt_reference_db_k == pytest.approx(36.81, abs=within_db)
    assert channel.flux_model == "sekuljica"
    assert any("fainter than the default" in warning for warning in result.warnings)


def test_cas_a_at_matera_by_the_recommendation():
    channel = reduce(find_file("readings", "matera-cas-a"), "cas-a", flux_model="s733").channels[0]
    assert channel.flux_jy == pytest.approx(417.5, abs=0.1)


@pytest.mark.parametrize(("given", "within_db"), [({"k1": 10**0.0069}, 0.01), ({}, 0.05)])
def test_the_sun(given, within_db):
    """Morgan (2018), table 4, which prints 28.53 dB/K from a rounded Y and C."""
    result = reduce(SUN, "sun", morgans_dish(), flux_jy=213.532e4, **given)
    channel = result.channels[0]
    assert 1 / channel.k2 == pytest.approx(0.785, abs=0.0015)
    assert channel.gt_db_k == pytest.approx(28.54, abs=within_db)


def test_the_moon_on_a_small_dish_with_the_papers_figures():
    """Morgan (2018), table 5."""
    result = reduce(MOON, "moon", morgans_dish(), flux_jy=2.86e4, k1=10**0.008, k2=1 / 0.81)
    assert result.channels[0].gt_db_k == pytest.approx(28.87, abs=0.01)


def test_the_moon_on_a_small_dish_from_first_principles():
    """Morgan counts the phase from full Moon, 80.16° for 99.84°, and so has 201.74 K."""
    result = reduce(MOON, "moon", morgans_dish(), k1=10**0.008)
    assert inputs(result)["lunar temperature"] == pytest.approx(204.78, abs=0.15)
    assert 28.75 <= round(result.channels[0].gt_db_k, 2) <= 28.81


@pytest.mark.parametrize(
    ("terms", "printed", "digits"),
    [
        pytest.param((0.33, 0.1, 0.05, 0.2), 0.40, 2, id="Šekuljica et al., table 1"),
        pytest.param((4.34, 0.61, 5, 1.09, 0, 0.5, 0.2), 6.76, 2, id="NBSIR 83-1686, table 3"),
        pytest.param((2.3, 0.7, 5, 0.1, 0.1, 2.6, 2.6, 0.4), 6.7, 1, id="NBSIR 83-1686, table 5"),
        pytest.param((3.6, 3.6, 5, 0, 2.6, 2.6, 0.4), 8.0, 1, id="NBSIR 83-1686, table 7"),
    ],
)
def test_quadrature_sums(terms, printed, digits):
    assert round(combine((term, None) for term in terms).standard, digits) == printed
