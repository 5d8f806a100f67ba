import pytest

from gtauto.core.gt import gt_per_k, y_sensitivity


def test_matera():
    """Šekuljica (2016), eq. 6.4."""
    assert gt_per_k(2.266, 8177.5e6, 31_700, 1.033, 5.71) == pytest.approx(6080, rel=1e-3)


def test_sensitivity_is_the_slope():
    low, high = (gt_per_k(y, 8e9, 400, 1, 1) for y in (1.086, 1.086 * 1.0001))
    assert y_sensitivity(1.086) == pytest.approx((high / low - 1) * 1e4)
