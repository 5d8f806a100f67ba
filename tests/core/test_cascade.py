import pytest

from gtauto.core import cascade

# Šekuljica (2016), table 6.7
MATERA = [(43, 53), (-7, 1163.4), (23, 11255.1), (-15, 8880.6)]


def test_the_matera_receiver():
    assert sum(cascade.cascade_shares_k(MATERA)) == pytest.approx(55.9, abs=0.05)


@pytest.mark.parametrize(("figure_db", "kelvins"), [(7, 1163.4), (16, 11255.1), (15, 8880.6)])
def test_noise_figures_give_the_tables_temperatures(figure_db, kelvins):
    assert cascade.noise_temperature_k(figure_db) == pytest.approx(kelvins, abs=0.05)


def test_hot_and_cold_loads_give_back_the_receiver():
    assert cascade.hot_cold_temperature_k(350 / 137, 290, 77) == pytest.approx(60)


def test_a_loss_changes_nothing_where_the_antenna_is_as_warm_as_it():
    assert cascade.system_temperature_k(290, 2, 50) == pytest.approx(340)
    assert cascade.system_temperature_k(10, 3.0103, 50) == pytest.approx(5 + 145 + 50)
