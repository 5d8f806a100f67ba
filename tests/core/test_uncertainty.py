import pytest

from gtauto.core.uncertainty import combine, coverage_factor


def test_the_esa_budget():
    """Šekuljica et al. (2017), table 1."""
    total = combine((size, None) for size in (0.33, 0.1, 0.05, 0.2))
    assert total.standard == pytest.approx(0.40, abs=0.005)
    assert total.expanded == 2 * total.standard


@pytest.mark.parametrize(("dof", "factor"), [(1, 13.97), (2, 4.53), (5, 2.65), (20, 2.13)])
def test_gum_table_g2(dof, factor):
    assert coverage_factor(dof) == pytest.approx(factor, abs=0.005)


def test_against_gtc():
    from GTC import reporting, ureal

    theirs = ureal(0, 0.3, 2) + ureal(0, 0.2, 5) + ureal(0, 0.1)
    ours = combine([(0.3, 2), (0.2, 5), (0.1, None)])
    assert ours.standard == pytest.approx(theirs.u)
    assert ours.coverage_factor == pytest.approx(reporting.k_factor(theirs.df, 95.45), rel=1e-4)


def test_no_scatter():
    assert combine([(0.0, 5)]).expanded == 0
