import numpy as np
import pytest
from scipy.special import gammainc, gammaincinv

from surto.inference.rt import gamma


@pytest.mark.parametrize("shape", [1e-4, 0.3, 1.63, 40, 1e4])
def test_the_distribution_is_scipys(shape):
    x = np.r_[0, np.geomspace(1e-6, 1, 20), np.linspace(0, 2 * gamma.ceiling(shape), 200)]
    assert gamma.distribution(shape, x) == pytest.approx(gammainc(shape, x), abs=1e-10)


@pytest.mark.parametrize("probability", [0.025, 0.5, 0.975])
def test_quantiles_are_scipys_for_every_shape_that_is_not_blanked(probability):
    shapes = np.geomspace(13, 1e9, 200)
    assert gamma.quantile(shapes, probability) == pytest.approx(gammaincinv(shapes, probability), rel=2e-7)
