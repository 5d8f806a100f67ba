import pytest

from gtauto.core.decibel import from_db, mean_power_dbm, to_db


def test_conversions():
    assert to_db(2) == pytest.approx(3.0103, abs=1e-4)
    assert from_db(-30) == pytest.approx(1e-3)


def test_powers_are_averaged_in_milliwatts():
    assert mean_power_dbm(iter([0, 10])) == pytest.approx(to_db(5.5))
    assert mean_power_dbm([-82.87]) == -82.87
