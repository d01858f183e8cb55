import numpy as np
import pytest

from openms_peakplugins.study.least_squares import Columns, LeastSquares


@pytest.mark.parametrize("seed", range(3))
def test_amounts_and_errors_are_those_of_dense_least_squares(seed):
    random, size, count = np.random.default_rng(seed), 400, 40
    tables = np.array([np.hanning(41), np.bartlett(41)])
    centres, reaches = random.uniform(-2, size + 2, count), random.choice([6.0, 15.0, 70.0], count)
    columns = Columns.of(size, tables, random.integers(0, 2, count), centres, reaches)
    weights, precisions, values = random.uniform(0.1, 3, size), random.uniform(0, 0.5, count), random.normal(size=size)

    dense = np.array([columns.sum(unit) for unit in np.eye(count)])
    covariance = np.linalg.inv(dense * weights @ dense.T + np.diag(precisions))
    fit = LeastSquares(columns, weights, (np.arange(count), np.arange(count), precisions))
    np.testing.assert_allclose(fit.solve(values), covariance @ dense @ (weights * values), atol=1e-5)
    np.testing.assert_allclose(fit.errors(), np.sqrt(np.diag(covariance)), rtol=1e-6)


def test_a_curve_is_its_table_stretched_about_its_centre():
    columns = Columns.of(20, np.array([[0.0, 1.0, 0.0]]), np.zeros(1, np.intp), np.array([7.5]), np.array([4.0]))
    np.testing.assert_allclose(columns.sum(np.ones(1)), np.maximum(1 - np.abs(np.arange(20) - 7.5) / 4, 0))
